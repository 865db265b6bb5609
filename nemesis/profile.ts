import { Cluster } from '../sim/cluster/cluster.ts';
import type { Layout } from '../sim/cluster/layout.ts';
import type { Timer } from '../sim/cluster/node.ts';
import { driveWorkload } from '../sim/drivers/clients.ts';
import { type Observer, Scheduler } from '../sim/drivers/scheduler.ts';
import { DEFAULT_TIMEOUT_MS } from '../sim/healing/healed-phase.ts';
import { PERFECT_NETWORK } from '../sim/network/delays.ts';
import { Generators } from '../sim/random.ts';
import type { Sinks } from '../sim/recording/recorder.ts';

const PROBE_STEPS = 400;
const LONG_PROBE_STEPS = 10_000;
const PROBE_MS = 60_000;
const MOST_TIMEOUTS = 4;
const SHORTEST_TIMEOUT_MS = 10;
/** A run on the scale of a far longer timer, such as a keep-alive, would spend all its steps on the shortest. */
const WIDEST_SPREAD = 1000;
const WIDEST_PROGRAM_SPREAD = 100;
const SLOW_PROGRAM_TIMER_MS = 1000;
/** A program's timer that never fired is a last resort, such as a close timeout, if it is longer than both of these. */
const LONGEST_UNFIRED_MS = 5000;
const WIDEST_UNFIRED_SPREAD = 20;

/** All that the nemesis knows of a protocol, beyond its nodes' names. */
export interface Profile {
  readonly nodes: number;
  /** The lengths of its timers, each as first set, or of waits that it has no timer for. There is at least one. */
  readonly timeoutsMs: readonly number[];
  /** The same, with any wait that the protocol declares, from the shortest to the longest. */
  readonly waitsMs: readonly number[];
  /** The time from the first request to the first success, or 0 if there is none. */
  readonly warmUpMs: number;
  readonly messageTypes: readonly string[];
}

/** Watches a short run on a perfect network, so that faults can be scaled to the protocol's own sense of time. */
export function profileOf(layout: Layout, sinks?: Sinks): Profile {
  const timeouts = new Map<string, number>();
  const messageTypes = new Set<string>();
  const programTimersMs = new Set<number>();
  const firedMs = new Set<number>();
  const observer: Observer = {
    sent: (_from, type) => messageTypes.add(type),
    timerSet({ node, name, purpose, earliestMs, latestMs }: Timer) {
      const { now } = node.cluster;
      if (latestMs - now < SHORTEST_TIMEOUT_MS || timeouts.has(name)) return;
      if (purpose.kind === 'actor') timeouts.set(name, Math.floor((earliestMs + latestMs) / 2) - now);
      if (purpose.kind === 'program') programTimersMs.add(Math.floor(purpose.lengthMs));
    },
    fired: ({ purpose }) => purpose.kind === 'program' && firedMs.add(Math.floor(purpose.lengthMs)),
  };
  const probed = probeRun(layout, sinks, observer);
  const longestMs = Math.max(PROBE_MS, WIDEST_SPREAD * Math.min(...timeouts.values()));
  const timeoutsMs = [...new Set(timeouts.values())].filter((ms) => ms <= longestMs).slice(0, MOST_TIMEOUTS);
  timeoutsMs.push(...beatsOfPrograms(programTimersMs, firedMs));
  if (timeoutsMs.length === 0) timeoutsMs.push(DEFAULT_TIMEOUT_MS);
  const warmUpMs = warmUpOf(layout, probed, { sent: observer.sent });
  const beatsMs = withWarmUp(timeoutsMs, warmUpMs);
  const declaredMs = layout.system.timeoutMs || [];
  return {
    nodes: layout.regulars.length,
    timeoutsMs: beatsMs,
    waitsMs: [...new Set(beatsMs.concat(declaredMs))].sort((a, b) => a - b),
    warmUpMs,
    messageTypes: [...messageTypes],
  };
}

/**
 * A program draws its own jitter, so one timeout shows as many lengths, of which one is kept. Timers far longer than
 * its shortest only keep house. If it has no others, its requests still come and go on the scale of the network.
 */
function beatsOfPrograms(lengthsMs: ReadonlySet<number>, firedMs: ReadonlySet<number>): number[] {
  const beatsMs: number[] = [];
  const longestUnfiredMs = Math.max(LONGEST_UNFIRED_MS, WIDEST_UNFIRED_SPREAD * Math.min(...lengthsMs));
  for (const lengthMs of [...lengthsMs].sort((a, b) => a - b)) {
    if (lengthMs > longestUnfiredMs && !firedMs.has(lengthMs)) continue;
    if (lengthMs >= 2 * (beatsMs.at(-1) ?? 0)) beatsMs.push(lengthMs);
  }
  // A lone timer is often the deadline of a whole request, which few would meet if each message took about as long.
  const isLone = beatsMs.length === 1 && beatsMs[0]! >= 4 * DEFAULT_TIMEOUT_MS;
  if (isLone || beatsMs[0]! > SLOW_PROGRAM_TIMER_MS) beatsMs.unshift(DEFAULT_TIMEOUT_MS);
  return beatsMs.filter((lengthMs) => lengthMs <= WIDEST_PROGRAM_SPREAD * beatsMs[0]!).slice(0, MOST_TIMEOUTS);
}

/**
 * Some protocols have only a short tick, and measure their timeouts by the clock. Faults on the scale of that tick would
 * be over before a leader was elected. The time that such a protocol takes to begin serving is a better scale.
 */
function withWarmUp(timeoutsMs: readonly number[], warmUpMs: number): readonly number[] {
  if (warmUpMs <= 2 * Math.max(...timeoutsMs)) return timeoutsMs;
  return [warmUpMs, Math.floor(warmUpMs / 2), ...timeoutsMs.filter((lengthMs) => 10 * lengthMs > warmUpMs)];
}

function warmUpOf(layout: Layout, probed: Cluster, observer: Observer): number {
  const firstMs = ({ history }: Cluster, type: string): number | undefined =>
    history.find((line) => line.type === type)?.time;
  const askedMs = firstMs(probed, 'invoke');
  if (askedMs === undefined) return 0;
  const servedMs = firstMs(probed, 'ok') ?? firstMs(probeRun(layout, undefined, observer, LONG_PROBE_STEPS), 'ok');
  return (servedMs ?? askedMs) - askedMs;
}

/** The short run on a perfect network that a profile is taken from. */
export function probeRun(layout: Layout, sinks?: Sinks, observer?: Observer, maxSteps = PROBE_STEPS): Cluster {
  const generators = new Generators('profile');
  const scheduler = new Scheduler(
    PERFECT_NETWORK,
    (driver) => new Cluster(layout, driver, generators, { maxSteps, sinks }),
  );
  scheduler.observer = observer;
  scheduler.cluster.start();
  driveWorkload(scheduler, false, DEFAULT_TIMEOUT_MS);
  scheduler.runUntil(PROBE_MS);
  return scheduler.cluster;
}

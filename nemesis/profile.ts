import { Cluster } from '../sim/cluster/cluster.ts';
import type { Layout } from '../sim/cluster/layout.ts';
import type { Timer } from '../sim/cluster/node.ts';
import { driveWorkload } from '../sim/drivers/clients.ts';
import { type Observer, Scheduler } from '../sim/drivers/scheduler.ts';
import { DEFAULT_TIMEOUT_MS } from '../sim/healing/healed-phase.ts';
import { PERFECT_NETWORK } from '../sim/network/delays.ts';
import { Generators } from '../sim/random.ts';
import type { Sinks } from '../sim/recording/recorder.ts';
import { OperationMeter, type OperationProfile } from './operation-profile.ts';
import { isDiskCall } from './traffic.ts';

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
/** A program's timer of this length that runs while no operation is open, such as a pool's, only keeps house. */
const SHORTEST_IDLE_TIMER_MS = 5000;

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
  readonly operation: OperationProfile;
  /** The lengths of the timers that may bear on an operation, fired or not, from the shortest. There is at least one. */
  readonly deadlinesMs: readonly number[];
}

interface ProbeObserver extends Observer {
  /** This is called between events, while no client has an operation open. */
  idle?(cluster: Cluster): void;
}

/** Watches a short run on a perfect network, so that faults can be scaled to the protocol's own sense of time. */
export function profileOf(layout: Layout, sinks?: Sinks): Profile {
  const timeouts = new Map<string, number>();
  const messageTypes = new Set<string>();
  const programTimersMs = new Set<number>();
  const firedMs = new Set<number>();
  const idleTimersMs = new Set<number>();
  const meter = new OperationMeter();
  const observer: ProbeObserver = {
    intercept: (from, to) => void meter.sent(from, to),
    sent: (_from, type) => messageTypes.add(type),
    timerSet(timer: Timer) {
      const { node, name, purpose, earliestMs, latestMs } = timer;
      if (isDiskCall(timer)) meter.sent(node, undefined);
      const { now } = node.cluster;
      if (latestMs - now < SHORTEST_TIMEOUT_MS || timeouts.has(name)) return;
      if (purpose.kind === 'actor') timeouts.set(name, Math.floor((earliestMs + latestMs) / 2) - now);
      if (purpose.kind === 'program') programTimersMs.add(Math.floor(purpose.lengthMs));
    },
    fired: ({ purpose }) => purpose.kind === 'program' && firedMs.add(Math.floor(purpose.lengthMs)),
    idle({ nodes }) {
      for (const { purpose } of nodes.flatMap(({ timers }) => timers)) {
        if (purpose.kind === 'program' && purpose.lengthMs >= SHORTEST_IDLE_TIMER_MS)
          idleTimersMs.add(Math.floor(purpose.lengthMs));
      }
    },
  };
  const probed = probeRun(layout, sinks, observer);
  probed.release();
  const longestMs = Math.max(PROBE_MS, WIDEST_SPREAD * Math.min(...timeouts.values()));
  const timeoutsMs = [...new Set(timeouts.values())].filter((ms) => ms <= longestMs).slice(0, MOST_TIMEOUTS);
  const workingTimersMs = [...programTimersMs].filter((ms) => !idleTimersMs.has(ms));
  const deadlinesMs = [...timeoutsMs, ...distinctLengths(workingTimersMs)].filter((ms) => ms <= PROBE_MS);
  // Seeds that people have kept rest on beats that include idle timers. None of those is of a system with a service.
  timeoutsMs.push(...beatsOfPrograms(layout.hasServices ? workingTimersMs : [...programTimersMs], firedMs));
  if (timeoutsMs.length === 0) timeoutsMs.push(DEFAULT_TIMEOUT_MS);
  const warmUpMs = warmUpOf(layout, probed, { sent: observer.sent });
  const beatsMs = withWarmUp(timeoutsMs, warmUpMs);
  const declaredMs = layout.system.timeoutMs || [];
  return {
    nodes: layout.regulars.length,
    timeoutsMs: beatsMs,
    waitsMs: ascending(beatsMs.concat(declaredMs)),
    warmUpMs,
    messageTypes: [...messageTypes],
    operation: meter.profileOf(probed),
    deadlinesMs: ascending((deadlinesMs.length > 0 ? deadlinesMs : [DEFAULT_TIMEOUT_MS]).concat(declaredMs)),
  };
}

function ascending(lengthsMs: readonly number[]): number[] {
  return [...new Set(lengthsMs)].sort((a, b) => a - b);
}

/** A program draws its own jitter, so one timeout shows as many lengths, of which the shortest is kept. */
function distinctLengths(lengthsMs: readonly number[]): number[] {
  const keptMs: number[] = [];
  for (const lengthMs of ascending(lengthsMs)) if (lengthMs >= 2 * (keptMs.at(-1) ?? 0)) keptMs.push(lengthMs);
  return keptMs;
}

/**
 * Timers far longer than a program's shortest only keep house. If it has no others, its requests still come and go on
 * the scale of the network.
 */
function beatsOfPrograms(lengthsMs: readonly number[], firedMs: ReadonlySet<number>): number[] {
  const longestUnfiredMs = Math.max(LONGEST_UNFIRED_MS, WIDEST_UNFIRED_SPREAD * Math.min(...lengthsMs));
  const beatsMs = distinctLengths(lengthsMs.filter((ms) => ms <= longestUnfiredMs || firedMs.has(ms)));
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
  const served = firstMs(probed, 'ok') === undefined ? probeRun(layout, undefined, observer, LONG_PROBE_STEPS) : probed;
  if (served !== probed) served.release();
  return (firstMs(served, 'ok') ?? askedMs) - askedMs;
}

/** The short run on a perfect network that a profile is taken from. */
export function probeRun(layout: Layout, sinks?: Sinks, observer?: ProbeObserver, maxSteps = PROBE_STEPS): Cluster {
  const generators = new Generators('profile');
  const scheduler = new Scheduler(
    PERFECT_NETWORK,
    (driver) => new Cluster(layout, driver, generators, { maxSteps, sinks }),
  );
  const { cluster } = scheduler;
  scheduler.observer = observer;
  cluster.start();
  driveWorkload(scheduler, false, DEFAULT_TIMEOUT_MS);
  while (scheduler.advance(PROBE_MS)) if (cluster.calls.open.length === 0) observer?.idle?.(cluster);
  return cluster;
}

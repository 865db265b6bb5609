import { driveWorkload } from '../sim/clients.ts';
import { Cluster } from '../sim/cluster.ts';
import type { Layout } from '../sim/layout.ts';
import { STREAM, Streams } from '../sim/random.ts';
import type { Sinks } from '../sim/recorder.ts';
import { PERFECT_NETWORK, Scheduler } from '../sim/scheduler.ts';
import { DEFAULT_TIMEOUT_MS } from '../sim/settle.ts';
import type { TraceEvent } from '../sim/trace.ts';

const PROBE_STEPS = 400;
const PROBE_MS = 60_000;
const MOST_TIMEOUTS = 4;
const SHORTEST_TIMEOUT_MS = 10;

/** All that the nemesis knows of a protocol, beyond its nodes' names. */
export interface Profile {
  readonly nodes: number;
  /** The lengths of its timers, each as first set. Never empty. */
  readonly timeoutsMs: readonly number[];
  readonly messageTypes: readonly string[];
}

/** Watches a short run on a perfect network, so that faults can be scaled to the protocol's own sense of time. */
export function profileOf(layout: Layout, onEvent?: (event: TraceEvent) => void): Profile {
  const timeouts = new Map<string, number>();
  const messageTypes = new Set<string>();
  const trace = (event: TraceEvent): void => {
    onEvent?.(event);
    if (event.event !== 'set-timer' || event.maxMs < SHORTEST_TIMEOUT_MS || timeouts.has(event.name)) return;
    timeouts.set(event.name, (event.minMs + event.maxMs) >> 1 || event.maxMs);
  };
  probeRun(layout, { trace }, messageTypes);
  const timeoutsMs = [...new Set(timeouts.values())].slice(0, MOST_TIMEOUTS);
  return {
    nodes: layout.seats.length,
    timeoutsMs: timeoutsMs.length > 0 ? timeoutsMs : [DEFAULT_TIMEOUT_MS],
    messageTypes: [...messageTypes],
  };
}

/** The short run on a perfect network that a profile is taken from. */
export function probeRun(layout: Layout, sinks: Sinks, messageTypes?: Set<string>): Cluster {
  const streams = new Streams('profile');
  const scheduler = new Scheduler(PERFECT_NETWORK, streams.open(STREAM.timers));
  scheduler.cluster = new Cluster(layout, scheduler, streams, { maxSteps: PROBE_STEPS, sinks, messageTypes });
  scheduler.cluster.start();
  driveWorkload(scheduler, false, DEFAULT_TIMEOUT_MS);
  while (scheduler.advance(PROBE_MS));
  return scheduler.cluster;
}

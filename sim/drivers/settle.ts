import { NEMESIS } from '../../history/operation.ts';
import type { Goal } from '../api/workload.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { Envelope } from '../cluster/envelope.ts';
import { calm } from '../cluster/faults.ts';
import { STREAM, Streams } from '../random.ts';
import { driveWorkload } from './clients.ts';
import { PERFECT_NETWORK, Scheduler } from './scheduler.ts';

/** Stands in for the length of a protocol's timers where it sets none. */
export const DEFAULT_TIMEOUT_MS = 100;
/** The healed phase lasts this many of the run's longest timer. */
export const TIMEOUTS_ALLOWED = 100;
/** Bounds the phase for a backoff that doubles without end. */
const LONGEST_WAIT_MS = 2 ** 40;

/**
 * The healed phase: every fault ends, every message under way arrives, and the cluster runs on a perfect network until
 * its workload's goal is met or its time is up. It depends only on the cluster's state and `seed`, so it is the same
 * after a seeded fault phase as after a replay of one.
 */
export function settle(cluster: Cluster, seed: string, undelivered: () => readonly Envelope[]): void {
  if (cluster.stopped) return;
  const startMs = cluster.now;
  cluster.recorder?.beginHealing();
  const scheduler = takeOver(cluster, seed);
  calm(cluster);
  const { layout } = cluster;
  const goal = layout.system.workload?.goal?.((role) => layout.group(role).ids);
  const met = goal === undefined || pursue(goal, scheduler, undelivered);
  cluster.recorder?.endHealing(seed, startMs, cluster.stopped ? 'stopped' : met ? 'met' : 'missed');
  if (cluster.stopped) return;
  cluster.settled = true;
  if (goal) cluster.fact(NEMESIS, 'deadline', goal.due);
}

function takeOver(cluster: Cluster, seed: string): Scheduler {
  cluster.streams = new Streams(seed, 'healed');
  const scheduler = new Scheduler(PERFECT_NETWORK, cluster.streams.open(STREAM.timers));
  scheduler.cluster = cluster;
  cluster.driver = scheduler;
  for (const node of cluster.nodes) {
    node.stream = undefined;
    for (const timer of node.timers) scheduler.timerSet(timer);
  }
  return scheduler;
}

function pursue(goal: Goal, scheduler: Scheduler, undelivered: () => readonly Envelope[]): boolean {
  const { cluster } = scheduler;
  const startMs = cluster.now;
  const timeoutMs = (): number => cluster.longestTimerMs || DEFAULT_TIMEOUT_MS;
  const deadlineMs = (): number =>
    startMs + Math.min(TIMEOUTS_ALLOWED * Math.max(timeoutMs(), DEFAULT_TIMEOUT_MS), LONGEST_WAIT_MS);
  let linesSeen = 0;
  let met = false;
  const isMet = (): boolean => {
    while (linesSeen < cluster.history.length) met = goal.met(cluster.history[linesSeen++]!);
    return met;
  };

  if (cluster.stopped || isMet()) return met;
  for (const envelope of undelivered()) scheduler.sent(envelope);
  driveWorkload(scheduler, true, timeoutMs());
  while (!isMet() && scheduler.advance(deadlineMs()));
  if (!met && !cluster.stopped) cluster.now = deadlineMs();
  return met;
}

/**
 * A cluster that has missed its deadline may only be backing off by the clock. So it runs on for minutes of virtual
 * time before it is blamed. If it recovers, that grace period is part of the run. If not, it is left out, which
 * keeps the failure short enough to read and to shrink.
 */

import type { History } from '../../history/operation.ts';
import { toJson } from '../../history/plain-data.ts';
import type { Checker, Violation } from '../../history/verdict.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { Layout } from '../cluster/layout.ts';
import type { Scheduler } from '../drivers/scheduler.ts';

/** A busy cluster is given up after this many steps of its grace period, though never before SHORTEST_WAIT_MS. */
const MOST_STEPS = 200_000;
const SHORTEST_WAIT_MS = 150_000;
/** A program may be waiting for a connection to time out. So it gets a few of its longest timer, up to an hour. */
const FEWEST_PROGRAM_TIMERS = 1.5;
const MOST_PROGRAM_TIMERS = 8;
const LONGEST_PROGRAM_WAIT_MS = 3_600_000;

/** Runs in stretches that double, until `reaches(endMs)` is true or `longestMs` have passed since `startMs`. */
export function waitOut(
  scheduler: Scheduler,
  startMs: number,
  longestMs: number,
  reaches: (endMs: number) => boolean,
): void {
  const { cluster } = scheduler;
  const lastStep = cluster.steps + MOST_STEPS;
  let waitedMs = cluster.now - startMs;
  const owedMs = (timers: number): number =>
    Math.min(timers * cluster.longestTimers.programMs, LONGEST_PROGRAM_WAIT_MS);
  const limitMs = (): number => Math.max(longestMs, owedMs(MOST_PROGRAM_TIMERS));
  const isWorthWaiting = (): boolean =>
    waitedMs < limitMs() &&
    (waitedMs < Math.max(SHORTEST_WAIT_MS, owedMs(FEWEST_PROGRAM_TIMERS)) || cluster.steps < lastStep);
  const isKept = lookAhead(cluster, () => {
    for (let before = statesOf(cluster); isWorthWaiting(); ) {
      scheduler.clientPaceMs = Math.ceil(waitedMs / 8);
      const nextMs = Math.min(2 * waitedMs, limitMs());
      if (reaches(startMs + nextMs)) return true;
      waitedMs = cluster.stopped ? cluster.now - startMs : nextMs;
      const after = statesOf(cluster);
      if (cluster.stopped || (after !== undefined && after === before)) break;
      before = after;
    }
    return false;
  });
  if (!isKept) cluster.waitedMs = waitedMs;
}

/**
 * Keeps the steps that `attempt` takes if it returns true, or if they end in a violation. Otherwise the run's record is
 * put back as it was. The nodes are not, so no further step may follow.
 */
export function lookAhead(cluster: Cluster, attempt: () => boolean): boolean {
  const { now, steps, stepHash, messagesSent, messagesDelivered } = cluster;
  const lines = cluster.history.length;
  const { deploy } = cluster.faults;
  const release = cluster.recorder?.withhold();
  const isKept = attempt() || cluster.halt !== undefined;
  release?.(isKept);
  if (isKept) return true;
  Object.assign(cluster, { now, steps, stepHash, messagesSent, messagesDelivered });
  // A deploy is the one fault that goes on in a healed phase.
  if (deploy !== undefined) cluster.faults.deploy = deploy;
  cluster.isRolledBack = true;
  cluster.history.length = lines;
  return false;
}

/** Whether a checker objects to the history in a way that further steps could mend. */
export function isUnfinished({ layout, history }: Pick<Cluster, 'layout' | 'history'>): boolean {
  return objectionsTo(layout, history).length > 0;
}

/** The violations in the history that further steps could mend. */
export function objectionsTo({ system }: Layout, history: History): Violation[] {
  const objections = (checker: Checker): Violation[] => {
    try {
      return checker(history).violations.filter(({ kind }) => kind !== 'safety');
    } catch {
      // The checker is called again for the verdict, and its error is reported then.
      return [];
    }
  };
  return [...(system.workload?.checkers ?? []), ...(system.checkers ?? [])].flatMap(objections);
}

/** Nodes that use neither the clock nor chance, and whose states stay the same for a whole stretch, are stuck. */
function statesOf({ nodes }: Cluster): string | undefined {
  if (nodes.some(({ readsClock, generator }) => readsClock || generator !== undefined)) return undefined;
  return JSON.stringify(toJson(nodes.map(({ state, disk }) => [state, disk.synced])));
}

/**
 * A read that lacks an update may come from a replica that is only behind, so it is no violation until a healed phase
 * has failed to mend it. Once that is known, the phase itself explains nothing. A shrunk run therefore ends at the read,
 * and has the fact `outlasted` in place of the phase. That fact tells checkers to judge by the latest reads.
 */
import { type History, NEMESIS } from '../../history/operation.ts';
import type { Violation } from '../../history/verdict.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { Layout } from '../cluster/layout.ts';
import { lookAhead, objectionsTo } from './grace-period.ts';

/** The violations that the run would have if a healed phase mended nothing. */
export function unmended({ layout, history, now }: Cluster): Violation[] {
  const value = dueOf(layout);
  const fact = { index: history.length, time: now, process: NEMESIS, type: 'info', f: 'outlasted', value } as const;
  return objectionsTo(layout, [...history, fact] as History);
}

/** Calls `heal`, and takes its steps out of the record if it mends nothing. Returns whether it took them out. */
export function healUnlessOutlasted(cluster: Cluster, heal: () => void): boolean {
  const { layout, history } = cluster;
  const before = unmended(cluster);
  const isKept = lookAhead(cluster, () => {
    heal();
    if (before.length === 0 || !cluster.hasHealed) return true;
    const after = objectionsTo(layout, history);
    // A checker names only one loss of several, and may choose another at the deadline than it does without one.
    const others = unmended(cluster).filter(({ property }) =>
      after.some((late) => late.property === property && late.operations),
    );
    return !before.every((early) => [...after, ...others].some((late) => isSameLoss(early, late)));
  });
  if (!isKept) cluster.fact(NEMESIS, 'outlasted', dueOf(layout));
  return !isKept;
}

function dueOf(layout: Layout): unknown {
  return layout.system.workload?.goal?.((role) => layout.group(role).ids).due;
}

/** The phase may bring a loss of its own, which proves nothing about the earlier one. */
function isSameLoss(early: Violation, late: Violation): boolean {
  const [first] = early.operations ?? [];
  const isSameOperation = first !== undefined && first === late.operations?.[0];
  return early.property === late.property && (isSameOperation || late.message.includes(early.message));
}

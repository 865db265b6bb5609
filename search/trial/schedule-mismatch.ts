import type { Layout } from '../../sim/cluster/layout.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import type { Skipped } from './trial.ts';

/** Why following these steps tested nothing, if so. A fix may skip many steps; a schedule for another system misfits. */
export function mismatchOf(
  layout: Layout,
  steps: readonly Step[],
  skipped: readonly Omit<Skipped, 'index'>[],
): string | undefined {
  const nodes = skipped.flatMap(({ step }) =>
    'node' in step ? [step.node] : 'to' in step ? [step.from, step.to] : [],
  );
  const stranger = nodes.find((node) => node !== undefined && !layout.positions.has(node));
  if (stranger) return `there is no node ${stranger}`;
  const missed = skipped.filter(({ step }) => step.do === 'deliver');
  const areAllMissed = missed.length > 0 && missed.length === steps.filter((step) => step.do === 'deliver').length;
  return areAllMissed ? `none of its messages could be delivered (${missed[0]!.reason})` : undefined;
}

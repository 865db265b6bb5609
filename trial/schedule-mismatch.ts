import type { Layout } from '../sim/cluster/layout.ts';
import type { Step } from '../sim/recording/schedule.ts';

/** A step of a schedule that did not apply. */
export interface Skipped {
  /** Its place in the schedule, from 0. */
  readonly index: number;
  readonly step: Step;
  readonly reason: string;
}

/**
 * Says why the schedule seems to be for another system, if it does. Skipped steps alone do not show that, because
 * fixing a bug can make many steps inapplicable.
 */
export function mismatchOf(
  layout: Layout,
  steps: readonly Step[],
  skipped: readonly Omit<Skipped, 'index'>[],
): string | undefined {
  const nodes = skipped.flatMap(({ step }) =>
    'node' in step ? [step.node] : 'to' in step ? [step.from, step.to] : [],
  );
  const unknownName = nodes.find((node) => node !== undefined && !layout.positions.has(node));
  if (unknownName) return `there is no node ${unknownName}`;
  const missed = skipped.filter(({ step }) => step.do === 'deliver');
  const areAllMissed = missed.length > 0 && missed.length === steps.filter((step) => step.do === 'deliver').length;
  return areAllMissed ? `none of its messages could be delivered (${missed[0]!.reason})` : undefined;
}

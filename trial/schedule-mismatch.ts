import { type Membership, unknownNodeText } from '../sim/cluster/member.ts';
import type { Reason } from '../sim/legal/ruled-out.ts';
import type { Step } from '../sim/recording/schedule.ts';

/** A step of a schedule that did not apply. */
export interface Skipped {
  /** Its place in the schedule, from 0. */
  readonly index: number;
  readonly step: Step;
  readonly reason: Reason;
}

/** A skipped step as callers get it. */
export function inWords(skipped: Skipped): Omit<Skipped, 'reason'> & { readonly reason: string } {
  return { ...skipped, reason: skipped.reason.text };
}

/**
 * Says why the schedule seems to be for another system, if it does. Skipped steps alone do not show that, because
 * fixing a bug can make many steps inapplicable.
 */
export function mismatchOf(
  layout: Membership,
  steps: readonly Step[],
  skipped: readonly { readonly step: Step; readonly reason: string }[],
): string | undefined {
  const nodes = skipped.flatMap(({ step }) =>
    'node' in step ? [step.node] : 'to' in step ? [step.from, step.to] : [],
  );
  const unknownNode = unknownNodeText(layout, nodes);
  if (unknownNode) return unknownNode;
  const missed = skipped.filter(({ step }) => step.do === 'deliver');
  const areAllMissed = missed.length > 0 && missed.length === steps.filter((step) => step.do === 'deliver').length;
  return areAllMissed ? `none of its messages could be delivered (${missed[0]!.reason})` : undefined;
}

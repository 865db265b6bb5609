/** Which of several broken properties matters most. Summaries store only a property's name, so this goes by name. */
import type { Violation } from '../history/verdict.ts';

const OTHERS = '*';
const GRAVEST_FIRST = [
  'agreement',
  'linearizability',
  'validity',
  'integrity',
  OTHERS,
  'strict-linearizability',
  'termination',
  'voting',
];

/** The rank is lower for a graver property. */
export function gravityRank({ property }: Pick<Violation, 'property'>): number {
  return GRAVEST_FIRST.indexOf(GRAVEST_FIRST.includes(property) ? property : OTHERS);
}

export function gravest(violations: readonly Violation[]): Violation | undefined {
  return violations.toSorted((a, b) => gravityRank(a) - gravityRank(b))[0];
}

/** Whether the property is a step of a protocol's proof, which can break in a run that no client would object to. */
export function isProofObligation(property: string): boolean {
  return property === 'voting';
}

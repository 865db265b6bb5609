/**
 * Three of the properties in Figure 3 of the Raft paper, judged from the facts `lead` and `apply`. An index and a term
 * name an entry, as long as no term has two leaders.
 */
import type { Checker, History } from '../../sim/index.ts';

type Violation = ReturnType<Checker>['violations'][number];

/** The fact `lead`: a node won `term`. Its log was a snapshot up to an index, and then entries of these terms. */
export type Elected = { readonly term: number; readonly snapshot: number; readonly terms: readonly number[] };

/** The fact `apply`: a node applied the entry of `term` at `index`, which was thus committed in `inTerm` or before. */
export type Applied = { readonly index: number; readonly term: number; readonly inTerm: number };

export const raftSafety: Checker = (history) => {
  const leads: number[] = [];
  const applies: number[] = [];
  for (let at = 0; at < history.length; at++) {
    const { f } = history[at]!;
    if (f === 'lead') leads.push(at);
    else if (f === 'apply') applies.push(at);
  }
  const violations = [
    electionSafety(history, leads),
    stateMachineSafety(history, applies),
    leaderCompleteness(history, leads, applies),
  ].filter((violation) => violation !== undefined);
  return { verdict: violations.length > 0 ? 'invalid' : 'valid', violations };
};

/** At most one leader is elected in a term. */
function electionSafety(history: History, leads: readonly number[]): Violation | undefined {
  const firstOfTerm = new Map<number, number>();
  for (const at of leads) {
    const { term } = history[at]!.value as Elected;
    const first = firstOfTerm.get(term);
    if (first !== undefined) {
      const message = `${history[first]!.process} and ${history[at]!.process} were both elected in term ${term}`;
      return { property: 'election-safety', kind: 'safety', message, operations: [first, at] };
    }
    firstOfTerm.set(term, at);
  }
  return undefined;
}

/** No two different entries are ever applied at one index. */
function stateMachineSafety(history: History, applies: readonly number[]): Violation | undefined {
  const firstAtIndex: number[] = [];
  for (const at of applies) {
    const { index, term } = history[at]!.value as Applied;
    firstAtIndex[index] ??= at;
    const first = history[firstAtIndex[index]]!;
    const firstTerm = (first.value as Applied).term;
    if (firstTerm === term) continue;
    const message = `at index ${index}, ${first.process} applied an entry of term ${firstTerm}, and ${history[at]!.process} one of term ${term}`;
    return { property: 'state-machine-safety', kind: 'safety', message, operations: [firstAtIndex[index], at] };
  }
  return undefined;
}

/** An entry that is committed in a term is in the log of every leader of a later term. */
function leaderCompleteness(
  history: History,
  leads: readonly number[],
  applies: readonly number[],
): Violation | undefined {
  for (const lead of leads) {
    const { term: ledTerm, snapshot, terms } = history[lead]!.value as Elected;
    for (const at of applies) {
      const { index, term, inTerm } = history[at]!.value as Applied;
      if (inTerm >= ledTerm || index <= snapshot || terms[index - snapshot - 1] === term) continue;
      const message = `${history[lead]!.process} was elected in term ${ledTerm} without the entry ${index}@${term}, which ${history[at]!.process} applied in term ${inTerm}`;
      return {
        property: 'leader-completeness',
        kind: 'safety',
        message,
        operations: [Math.min(at, lead), Math.max(at, lead)],
      };
    }
  }
  return undefined;
}

/**
 * Builds the timeline of a history: a bar for each client operation, with its place in the order that the checker
 * found.
 */
import type { Explanation } from '../../checkers/linearizability/types.ts';
import type { Operation } from '../../history/operation.ts';
import { bothEnds, show } from '../../history/plain-data.ts';
import type { Violation } from '../../history/verdict.ts';
import { counted } from '../../history/words.ts';
import type { Bar, Caller, Timeline } from './bars.ts';
import { type ExcerptOptions, type JoinedOperation, operationsAround } from './operations.ts';

const MOST_STATES = 12;
const LONGEST_STATE = 100;

export interface TimelineOptions extends Omit<ExcerptOptions, 'wanted'> {
  readonly caller: Caller;
  readonly violations: readonly Violation[];
  locate(operation: JoinedOperation): Pick<Bar, 'place' | 'step'>;
}

/** Builds the timeline, or returns undefined for a history without client operations. */
export function timelineOf(history: Iterable<Operation>, options: TimelineOptions): Timeline | undefined {
  const { explanation, focus = -1, caller } = options;
  // An explanation has marks of its own, and shows only the key that it is about.
  const violations = explanation ? [] : options.violations;
  const wanted = violations.flatMap(({ operations = [], cycle = [] }) => [
    ...operations,
    ...cycle.flatMap((member) => member.operations),
  ]);
  const { operations, isWhole } = operationsAround(history, { ...options, wanted });
  if (operations.length === 0) return undefined;
  const order = explanation?.order ?? options.order;
  const ranks = new Map(order?.map((invoke, at) => [invoke, at + 1]));
  const concurrent = new Set(explanation?.concurrent.map(({ invoke }) => invoke));
  const bars = operations.map((operation): Bar => {
    const { invoke, complete, asked, answered, key, text } = operation;
    const rank = ranks.get(invoke);
    const parts = partsIn(violations, operation);
    const remarks = [
      ...parts.map(({ remark }) => remark),
      outcomeText(answered),
      explanation && standingText(operation, explanation, concurrent.has(invoke), rank !== undefined),
    ];
    return {
      process: String(asked.process),
      text: explanation || key === undefined ? text : `${text} on ${show(key, 30)}`,
      outcome: answered ? (answered.type as Bar['outcome']) : 'open',
      invoke,
      complete,
      rank,
      isCulprit: invoke === explanation?.culprit.invoke || undefined,
      isConcurrent: concurrent.has(invoke) || undefined,
      name: [...new Set(parts.flatMap(({ name }) => name ?? []))].join(', ') || undefined,
      isInvolved: parts.length > 0 || undefined,
      remark: remarks.filter(Boolean).join('; '),
      ...options.locate(operation),
    };
  });
  const excerpt = `Only ${counted(bars.length, 'operation')} are shown, ${focus < 0 ? 'from the start' : 'around the violation'}.`;
  const named = bars.findIndex(({ invoke, complete }) => invoke === focus || complete === focus);
  const nearest = bars.findLastIndex(({ invoke }) => invoke <= focus);
  return {
    caller,
    bars,
    focus: named >= 0 ? named : Math.max(nearest, 0),
    summary: [...(explanation ? explanationText(explanation) : [orderText(order)]), ...(isWhole ? [] : [excerpt])],
  };
}

/** The part that an operation plays in each violation that names it. */
function partsIn(
  violations: readonly Violation[],
  { invoke, complete }: JoinedOperation,
): { name?: string; remark: string }[] {
  const isNamed = (positions: readonly number[] = []): boolean =>
    positions.some((at) => at === invoke || at === complete);
  return violations.flatMap(({ property, operations, cycle }) => {
    const name = cycle?.find((member) => isNamed(member.operations))?.name;
    if (name) return { name, remark: `${name} of the ${property} cycle` };
    return isNamed(operations) ? { remark: `part of the violation: ${property}` } : [];
  });
}

function outcomeText(answered: Operation | undefined): string {
  if (!answered) return 'never completed';
  if (answered.type === 'ok') return '';
  const { error } = answered;
  const why = error == null ? '' : ` (${typeof error === 'string' ? bothEnds(error, LONGEST_STATE) : show(error)})`;
  return `${answered.type === 'fail' ? 'failed, so it had no effect' : 'outcome unknown'}${why}`;
}

function standingText(
  operation: JoinedOperation,
  { culprit }: Explanation,
  isConcurrent: boolean,
  isPlaced: boolean,
): string {
  if (operation.invoke === culprit.invoke) return 'does not fit';
  if (operation.invoke > culprit.complete) return 'began after the violation';
  if (!isConcurrent) return '';
  if (operation.answered?.type === 'ok') return 'overlaps the one that does not fit';
  return isPlaced ? '' : 'could have taken effect by then, but that does not help';
}

function orderText(order: readonly number[] | undefined): string {
  if (!order) return 'No order of these operations is known.';
  return 'The numbers give an order in which the operations could have happened, one at a time, each while it was open.';
}

function explanationText({ key, order, states, allStates }: Explanation): string[] {
  const shown = states.slice(0, MOST_STATES).map((state) => bothEnds(show(state, Infinity), LONGEST_STATE));
  const more = allStates && shown.length === states.length ? '' : ', among others perhaps';
  return [
    ...(key === undefined ? [] : [`Only the operations on key ${show(key)} are shown.`]),
    order.length === 0
      ? 'No operation has to come before the one marked ✕.'
      : `The numbers give the longest order that works, of ${counted(order.length, 'operation')}.`,
    `While the one marked ✕ was open, the state could have been ${shown.join(' or ')}${more}; no order lets it end as it did.`,
  ];
}

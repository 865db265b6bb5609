/**
 * Follows each element of a set through all reads. An element is known once its add or a read of it has completed. It
 * is stable if the last read to begin has it, and lost if that read lacks it although it was known by then.
 */
import type { History } from '../../history/operation.ts';
import { show } from '../../history/plain-data.ts';
import { type Judgement, judgementOf, unknown, VALID } from '../../history/verdict.ts';
import { attempts, elementsOf, idOf, type JepsenOptions, type Op, operationsOf, succeeded } from './operations.ts';
import { listed } from './wording.ts';

export interface SetFullResult {
  readonly judgement: Judgement;
  readonly attemptCount: number;
  readonly stableCount: number;
  readonly lost: readonly unknown[];
  readonly neverRead: readonly unknown[];
  /** Stable elements that a read missed although they were known when it began. */
  readonly stale: readonly unknown[];
  /** For each stable element, how long after it was known it was last missed, in the unit of the history's `time`. */
  readonly stableDelays: readonly number[];
}

interface Element {
  readonly id: unknown;
  readonly add: Op;
  /** The position of the line that made it known. */
  known: number;
  /** Of the reads that completed after its add began, the last to begin that had it, and that lacked it. */
  lastPresent?: Op;
  lastAbsent?: Op;
}

/** The verdict on one set, with its counts. By default all of the history's operations are of that set. */
export function analyzeSetFull(
  history: History,
  ops: readonly Op[] = operationsOf(history, 'set-full', ['add', 'read'], {}),
  options: JepsenOptions = {},
): SetFullResult {
  const elements = follow(ops, options);
  const begin = (read: Op | undefined): number => read?.invoke ?? -1;
  const isStable = (one: Element): boolean => begin(one.lastPresent) > begin(one.lastAbsent);
  const wasMissed = (one: Element): boolean => one.known < begin(one.lastAbsent);
  const delay = ({ known, lastAbsent }: Element): number =>
    lastAbsent ? Math.max(0, (history[lastAbsent.invoke]!.time ?? 0) - (history[known]!.time ?? 0)) : 0;
  const stable = elements.filter(isStable);
  const lost = elements.filter((one) => !isStable(one) && wasMissed(one));
  const untested = stable.length === 0 ? unknown('no element that was added was ever read') : VALID;
  return {
    judgement: lost.length > 0 ? reportLoss(lost) : untested,
    attemptCount: elements.length,
    stableCount: stable.length,
    lost: valuesOf(lost),
    neverRead: valuesOf(elements.filter((one) => !isStable(one) && !wasMissed(one))),
    stale: valuesOf(stable.filter(wasMissed)),
    stableDelays: stable.map(delay),
  };
}

function follow(ops: readonly Op[], options: JepsenOptions): Element[] {
  const byId = new Map<unknown, Element>();
  // As in Jepsen, an element that is added again starts afresh.
  for (const add of attempts(ops, 'add', options)) {
    const id = idOf(add.input);
    byId.set(id, { id, add, known: add.type === 'ok' ? add.complete : Infinity });
  }
  const elements = [...byId.values()].sort((a, b) => a.add.invoke - b.add.invoke);
  // Reads are taken last first, and an element leaves this stack at its first absence. So the cost is that of the reads.
  const neverAbsent = elements.toReversed();
  for (const read of succeeded(ops, 'read').reverse()) {
    const present = new Set(elementsOf(read, options).map(idOf));
    for (const id of present) {
      const element = byId.get(id);
      if (!element || element.add.invoke > read.complete) continue;
      element.known = Math.min(element.known, read.complete);
      element.lastPresent ??= read;
    }
    const kept: Element[] = [];
    while ((neverAbsent.at(-1)?.add.invoke ?? Infinity) < read.complete) {
      const element = neverAbsent.pop()!;
      if (present.has(element.id)) kept.push(element);
      else element.lastAbsent = read;
    }
    for (const element of kept.reverse()) neverAbsent.push(element);
  }
  return elements;
}

function reportLoss(lost: readonly Element[]): Judgement {
  const { add, known, lastAbsent } = lost[0]!;
  const how = known === add.complete ? 'acknowledged' : 'read';
  const message = `the set lost ${listed(valuesOf(lost))}: ${show(add.input)} was ${how}, but the last read, which began later, lacks it`;
  return judgementOf([{ property: 'lost-elements', message, operations: [known, lastAbsent!.complete] }]);
}

function valuesOf(elements: readonly Element[]): unknown[] {
  return elements.map(({ add }) => add.input);
}

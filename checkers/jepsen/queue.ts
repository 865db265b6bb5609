/**
 * A linearizable FIFO queue. When no value is enqueued twice, a history can be wrong in only four ways (Henzinger,
 * Sezgin and Vafeiadis, "Aspect-oriented linearizability proofs"): a value comes from nowhere, comes out twice, overtakes
 * another, or the queue is found empty while it cannot be. None needs a search. Repeated values do.
 */
import { InputError } from '../../history/input-error.ts';
import { entryAt, type History } from '../../history/operation.ts';
import { sameValue, show } from '../../history/plain-data.ts';
import { type Judgement, judgementOf, VALID } from '../../history/verdict.ts';
import { judge } from '../linearizability/judge.ts';
import type { Model } from '../models/model.ts';
import {
  attempts,
  groupByValue,
  hasTuples,
  idOf,
  type JepsenOptions,
  judgeEachKey,
  type Op,
  operationsOf,
  succeeded,
} from './operations.ts';

export const fifoQueue: Model<readonly unknown[]> = {
  name: 'queue',
  initial: [],
  operations: ['enqueue', 'dequeue'],
  step(items, { f, input, output, indeterminate }) {
    if (f === 'enqueue') return [...items, input];
    return indeterminate || sameValue(items[0] ?? null, output) ? items.slice(1) : undefined;
  },
  readOnly: ({ f, output }) => f === 'dequeue' && output === null,
};

/** A value, and the part of the history in which it was surely in the queue. */
interface Stay {
  readonly enqueue: Op;
  readonly dequeue: Op | undefined;
  readonly from: number;
  until: number;
}

export function checkQueue(history: History, options: JepsenOptions = {}): Judgement {
  const { initial = [], strict, locate = entryAt } = options;
  if (!Array.isArray(initial)) throw new InputError(`a queue must start as a list, not ${show(initial)}.`);
  const ops = operationsOf(history, 'queue', fifoQueue.operations!, options);
  if (ops.length === 0) return VALID;
  let needsSearch = strict === true && ops.some(({ type }) => type === 'info');
  const judgement = judgeEachKey(ops, (ofKey) => {
    const possible = attempts(ofKey, 'enqueue', options).filter(({ type }) => type !== 'fail');
    const enqueues = groupByValue(possible, ({ input }) => input);
    const dequeues = succeeded(ofKey, 'dequeue').sort((a, b) => a.complete - b.complete);
    const isUnique = initial.length === 0 && enqueues.size === possible.length;
    needsSearch ||= !isUnique;
    const surplus = initial.length === 0 ? findSurplus(enqueues, dequeues) : undefined;
    if (surplus || !isUnique) return surplus ?? VALID;
    const stays = findStays(possible, dequeues, ofKey);
    return findOvertaking(stays) ?? findFalseEmpty(stays, dequeues) ?? VALID;
  });
  if (judgement.verdict === 'invalid' || !needsSearch) return judgement;
  const lines = history.map((line) => ({ ...line, f: line.f.toLowerCase() }));
  const independent = options.independent ?? hasTuples(history);
  return judge(lines, { ...options, initial, independent, model: fifoQueue }, locate);
}

/** A value that came out more often than it can have gone in by then. */
function findSurplus(enqueues: ReadonlyMap<unknown, Op[]>, dequeues: readonly Op[]): Judgement | undefined {
  const counts = new Map<unknown, number>();
  for (const { output, complete } of dequeues) {
    if (output === null) continue;
    const id = idOf(output);
    const count = counts.get(id) ?? 0;
    counts.set(id, count + 1);
    if ((enqueues.get(id)?.[count]?.invoke ?? Infinity) < complete) continue;
    if (count === 0) return broken(`a dequeue returned ${show(output)}, which had not been enqueued`, [complete]);
    const first = dequeues.find((other) => idOf(other.output) === id)!;
    const message = `${show(output)} was dequeued ${count + 1} times, but enqueued only ${count === 1 ? 'once' : `${count} times`}`;
    return broken(message, [first.complete, complete]);
  }
  return undefined;
}

/** The stay of each value, sorted by `from`. An enqueue of unknown outcome counts only if its value came out. */
function findStays(enqueues: readonly Op[], dequeues: readonly Op[], ops: readonly Op[]): Stay[] {
  const takers = new Map(dequeues.map((op) => [idOf(op.output), op]));
  const stays = enqueues.flatMap((enqueue): Stay[] => {
    const dequeue = takers.get(idOf(enqueue.input));
    const from = Math.min(enqueue.type === 'ok' ? enqueue.complete : Infinity, dequeue?.complete ?? Infinity);
    return from === Infinity ? [] : [{ enqueue, dequeue, from, until: dequeue?.invoke ?? Infinity }];
  });
  stays.sort((a, b) => a.from - b.from);
  // Dequeues of unknown outcome may have taken the values that nobody saw. Earliest to earliest is never worse.
  const timeouts = ops.filter(({ f, type }) => f === 'dequeue' && type === 'info').reverse();
  for (const stay of stays) if (!stay.dequeue) stay.until = timeouts.pop()?.invoke ?? Infinity;
  return stays;
}

function findOvertaking(stays: readonly Stay[]): Judgement | undefined {
  let longest: Stay | undefined;
  let next = 0;
  for (const { enqueue, dequeue } of stays.toSorted((a, b) => a.enqueue.invoke - b.enqueue.invoke)) {
    for (; next < stays.length && stays[next]!.from < enqueue.invoke; next++) {
      if (!longest || stays[next]!.until > longest.until) longest = stays[next];
    }
    if (!dequeue || !longest || longest.until < dequeue.complete) continue;
    const [older, newer] = [show(longest.enqueue.input), show(enqueue.input)];
    const message = `${older} was enqueued before ${newer}, but ${newer} was dequeued ${longest.dequeue ? 'first' : `while ${older} was still in the queue`}`;
    const lines = [longest.from, enqueue.invoke, dequeue.complete];
    return broken(message, longest.dequeue ? [...lines, longest.dequeue.complete] : lines);
  }
  return undefined;
}

/** A dequeue that found nothing, although at each of its moments some value was in the queue. */
function findFalseEmpty(stays: readonly Stay[], dequeues: readonly Op[]): Judgement | undefined {
  const empties = dequeues.filter(({ output }) => output === null).sort((a, b) => a.invoke - b.invoke);
  let filledUntil = -1;
  let next = 0;
  for (const { invoke, complete } of empties) {
    for (; next < stays.length && stays[next]!.from < Math.max(invoke, filledUntil); next++) {
      filledUntil = Math.max(filledUntil, stays[next]!.until);
    }
    if (filledUntil < complete) continue;
    const held = stays
      .filter(({ from, until }) => from < invoke && until > invoke)
      .sort((a, b) => b.until - a.until)[0]!;
    const then = held.until < complete ? ', and other values from before that left' : '';
    const message = `a dequeue found the queue empty, but it held ${show(held.enqueue.input)}${then}`;
    return broken(message, [held.from, invoke, complete]);
  }
  return undefined;
}

function broken(message: string, operations: number[]): Judgement {
  return judgementOf([{ property: 'linearizability', kind: 'safety', message, operations }]);
}

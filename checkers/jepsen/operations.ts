/** What Jepsen's checkers share: lines joined into operations, and split by key. */

import { isSet } from '../../history/built-in-types.ts';
import { InputError } from '../../history/input-error.ts';
import { groupBy } from '../../history/lists.ts';
import { entryAt, type History, isClient, type Locate } from '../../history/operation.ts';
import { canonical, show } from '../../history/plain-data.ts';
import { combine, type Judgement, VALID } from '../../history/verdict.ts';
import type { LinearizabilityOptions } from '../linearizability/types.ts';
import { isPair } from '../models/register.ts';

export interface JepsenOptions extends Omit<LinearizabilityOptions, 'model'> {
  readonly locate?: Locate;
  /** For `bank`: whether an account may be overdrawn. */
  readonly negativeBalances?: boolean;
}

/** An invocation joined with its completion. */
export interface Op {
  /** The operation's name, in lower case. */
  readonly f: string;
  readonly input: unknown;
  readonly invoke: number;
  key: unknown;
  /** An operation that never completed is `info`. */
  type: 'ok' | 'fail' | 'info';
  /** The result, which is null unless the operation succeeded. */
  output: unknown;
  /** The position of the completion, or Infinity if there is none. */
  complete: number;
}

export function refuse({ locate = entryAt }: JepsenOptions, at: number, cause: string): never {
  throw new InputError(`${locate(at)}: ${cause}.`);
}

/** Whether values can only be `[key value]` tuples: all are pairs, and some operation without an argument names a key. */
export function hasTuples(history: History): boolean {
  let isKeyed = false;
  for (const line of history) {
    const { type, value } = line;
    if (!isClient(line) || (type !== 'invoke' && type !== 'ok') || (value ?? null) === null) continue;
    if (!isPair(value)) return false;
    isKeyed ||= type === 'invoke' && value[1] === null && !/^(add|enqueue)$/i.test(line.f);
  }
  return isKeyed;
}

/** The operations in order of invocation. Refuses lines that do not pair up, and any `f` that is not among `names`. */
export function operationsOf(history: History, model: string, names: readonly string[], options: JepsenOptions): Op[] {
  const independent = options.independent ?? hasTuples(history);
  const ops: Op[] = [];
  const open = new Map<unknown, Op | undefined>();
  for (let at = 0; at < history.length; at++) {
    const line = history[at]!;
    if (!isClient(line)) continue;
    const { process, type } = line;
    const f = line.f.toLowerCase();
    let { key, value = null } = line;
    if (independent && value !== null && (type === 'invoke' || type === 'ok')) {
      if (!isPair(value)) refuse(options, at, `--independent needs the value [key, value], not ${show(value)}`);
      [key, value] = value;
    }
    const op = open.get(process);
    if (type === 'invoke') {
      if (!names.includes(f)) {
        const cause = `the model ${model} has no operation ${show(line.f)}, only ${names.join(', ')}`;
        refuse(options, at, `${cause}. Choose another model`);
      }
      if (op) {
        const cause = `process ${show(process)} invokes again while its ${op.f} is open`;
        refuse(options, at, `${cause}. Close that one with an "info" line, or give each client its own process id`);
      }
      ops.push({ f, input: value, invoke: at, key, type: 'info', output: null, complete: Infinity });
      open.set(process, ops.at(-1));
    } else if (op?.f === f) {
      op.type = type;
      op.complete = at;
      if (type === 'ok') op.output = value;
      if (type === 'ok') op.key ??= key;
      open.set(process, undefined);
    } else if (type !== 'info') {
      const cause = `process ${show(process)} has no invocation of ${show(line.f)} for this "${type}" to complete`;
      refuse(options, at, `${cause}. Check that no line is missing or out of order`);
    }
  }
  return ops;
}

/** Judges the operations of each key apart. Without operations, `judge` is still asked, since nothing was tested. */
export function judgeEachKey(ops: readonly Op[], judge: (ops: readonly Op[]) => Judgement): Judgement {
  if (ops.length === 0) return judge(ops);
  let whole = VALID;
  for (const group of groupByValue(ops, ({ key }) => key).values()) {
    const judgement = judge(group);
    const { key = null } = group[0]!;
    const prefix = key === null ? '' : `on key ${show(key)}, `;
    const violations = judgement.violations.map((one) => ({ ...one, message: prefix + one.message }));
    const reason = judgement.reason && { reason: prefix + judgement.reason };
    whole = combine(whole, { ...judgement, violations, ...reason });
  }
  return whole;
}

/** A key for a Map, which is the same exactly for equal values. Numbers, the usual case, need no text. */
export function idOf(value: unknown): unknown {
  if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value);
  return typeof value === 'number' ? value : canonical(value);
}

/** Groups items by a value that is compared by structure. The keys are those of `idOf`. */
export function groupByValue<Item>(items: readonly Item[], valueIn: (item: Item) => unknown): Map<unknown, Item[]> {
  return groupBy(items, (item) => idOf(valueIn(item)));
}

export function succeeded(ops: readonly Op[], f: string): Op[] {
  return ops.filter((op) => op.f === f && op.type === 'ok');
}

/** The operations named `f`, each of which must have an argument. */
export function attempts(ops: readonly Op[], f: string, options: JepsenOptions): Op[] {
  const found = ops.filter((op) => op.f === f);
  const bare = found.find(({ input }) => input === null);
  if (bare) refuse(options, bare.invoke, `this ${f} has no value. It must be in the field "value"`);
  return found;
}

export function isCollection(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || isSet(value);
}

/** What a read or a drain returned. Nil is the empty list, as in Clojure. */
export function elementsOf({ f, output, complete }: Op, options: JepsenOptions): readonly unknown[] {
  if (output === null) return [];
  if (!isCollection(output)) refuse(options, complete, `a ${f} must return a list or a set, not ${show(output)}`);
  return Array.isArray(output) ? output : [...output];
}

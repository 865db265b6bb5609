// The authority that the checker is tested against: every order, straight from the definition.
import assert from 'node:assert';
import { canonical } from '../../../history/plain-data.ts';

/** The operations of a one-key history that did not fail. `end` is the last moment at which one can take effect. */
export function operationsOf(history, strict) {
  return history.flatMap((line, invoke) => {
    if (line.type !== 'invoke') return [];
    const complete = history.findIndex((other, at) => at > invoke && other.process === line.process);
    const type = history[complete]?.type;
    if (type === 'fail') return [];
    const output = type === 'ok' ? (history[complete].value ?? null) : undefined;
    const call = { f: line.f, input: line.value ?? null, output, indeterminate: type !== 'ok' };
    return [{ invoke, end: type === 'ok' || (strict && type === 'info') ? complete : Infinity, call }];
  });
}

/** Calls `visit` with the state after each legal order, and the first `ok` operation to end that the order lacks. */
export function everyOrder(operations, model, visit) {
  assert(operations.length < 31, 'a set of operations must fit in the bits of an integer');
  const byEnd = operations.toSorted((a, b) => a.end - b.end || a.invoke - b.invoke);
  const endedBefore = byEnd.map(({ invoke }) => byEnd.filter(({ end }) => end < invoke).length);
  const seen = new Map();
  const extend = (state, gone) => {
    const name = typeof state === 'object' ? canonical(state) : typeof state + state;
    if (!seen.has(name)) seen.set(name, new Set());
    if (seen.get(name).has(gone)) return;
    seen.get(name).add(gone);
    const due = byEnd.find(({ call }, at) => !call.indeterminate && !(gone & (1 << at)));
    visit(state, due);
    byEnd.forEach(({ invoke, call }, at) => {
      if (gone & (1 << at) || invoke > (due?.end ?? Infinity)) return;
      const next = model.step(state, call);
      // Whatever ended before this one began, and has not been placed, never can be.
      if (next !== undefined) extend(next, gone | (1 << at) | ((1 << endedBefore[at]) - 1));
    });
  };
  extend(model.initial, 0);
}

/** Where the first operation that no order can place ends, or Infinity if the history is linearizable. */
export function firstFailure(operations, model) {
  let furthest = -1;
  everyOrder(operations, model, (_, due) => {
    furthest = Math.max(furthest, due?.end ?? Infinity);
  });
  return furthest;
}

/** What is wrong with `order` as a linearization of all that ended before `horizon`, if anything. */
export function faultIn(order, operations, model, horizon = Infinity) {
  if (new Set(order).size < order.length) return 'an operation is placed twice';
  const byInvoke = new Map(operations.map((operation) => [operation.invoke, operation]));
  let [state, now] = [model.initial, -1];
  for (const invoke of order) {
    const operation = byInvoke.get(invoke);
    if (!operation || operation.end < now || invoke > horizon) return `${invoke} is out of its time`;
    byInvoke.delete(invoke);
    now = Math.max(now, invoke);
    state = model.step(state, operation.call);
    if (state === undefined) return `${invoke} is impossible`;
  }
  const missing = [...byInvoke.values()].find(({ call, end }) => !call.indeterminate && end < horizon);
  return missing && `${missing.invoke} is missing`;
}

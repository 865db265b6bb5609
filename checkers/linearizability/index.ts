import { InputError } from '../../history/input-error.ts';
import type { History } from '../../history/operation.ts';
import { canonical, show } from '../../history/plain-data.ts';
import { unknown } from '../../history/verdict.ts';
import { MODELS } from '../models/index.ts';
import type { Call, Model } from '../models/model.ts';
import type { LinearizabilityJudgement, LinearizabilityOptions, Span } from './types.ts';

export { MODELS, type ModelName } from '../models/index.ts';
export type { Call, Model } from '../models/model.ts';
export type { Explanation, LinearizabilityJudgement, LinearizabilityOptions, Span } from './types.ts';

interface Placed extends Call, Span {
  readonly key: unknown;
}

/** Decides whether the operations of a history could have happened one at a time. Facts are ignored. */
export function checkLinearizability<State>(
  history: History,
  options: LinearizabilityOptions<State>,
): LinearizabilityJudgement {
  const model: Model = typeof options.model === 'string' ? MODELS[options.model] : options.model;
  const initial = options.initial === undefined ? model.initial : options.initial;
  const budget = { steps: options.maxSteps ?? 1e6 };
  const keys = callsByKey(history, model, options.independent === true);
  let points: [number, number][] = [];
  for (const strict of options.strict ? [false, true] : [false]) {
    points = [];
    for (const calls of keys) {
      const { order, culprit, states } = search(calls, model, initial, strict, budget);
      if (budget.steps < 0) return unknown('the search reached its limit of steps');
      if (culprit) return invalid(calls, culprit, order, states, strict);
      let point = 0;
      for (const invoke of order) {
        point = Math.max(point, invoke);
        points.push([point, invoke]);
      }
    }
  }
  return { verdict: 'valid', violations: [], order: points.sort((a, b) => a[0] - b[0]).map(([, invoke]) => invoke) };
}

function callsByKey(history: History, model: Model, independent: boolean): Placed[][] {
  const open = new Map<unknown, number>();
  const keys = new Map<string, Placed[]>();
  const add = (invoke: number, complete?: number): void => {
    const line = history[invoke]!;
    const end = complete === undefined ? undefined : history[complete];
    if (model.operations?.includes(line.f) === false) throw new InputError(`The model has no operation "${line.f}".`);
    const inner = (value: unknown): unknown => (independent ? (value as unknown[])[1] : value) ?? null;
    const key = independent ? (line.value as unknown[])[0] : line.key;
    const indeterminate = end?.type !== 'ok';
    const output = indeterminate ? undefined : inner(end.value);
    const call = { f: line.f, input: inner(line.value), output, indeterminate, invoke, complete, key };
    if (indeterminate && model.readOnly?.(call)) return;
    if (!keys.has(canonical(key))) keys.set(canonical(key), []);
    keys.get(canonical(key))!.push(call);
  };
  history.forEach(({ process, type }, at) => {
    const invoke = open.get(process);
    open.delete(process);
    if (type === 'invoke') open.set(process, at);
    else if (invoke !== undefined && type !== 'fail') add(invoke, at);
  });
  for (const invoke of open.values()) add(invoke);
  return [...keys.values()].map((calls) => calls.sort((a, b) => a.invoke - b.invoke));
}

function endOf(call: Placed, strict: boolean): number {
  return call.indeterminate && !strict ? Infinity : (call.complete ?? Infinity);
}

function search(calls: Placed[], model: Model, initial: unknown, strict: boolean, budget: { steps: number }) {
  const seen = new Set<string>();
  const best: { order: number[]; culprit?: Placed; states: unknown[] } = { order: [], states: [] };
  const visit = (state: unknown, left: Placed[], order: number[]): boolean => {
    const memo = `${left.map((call) => call.invoke)} ${canonical(state)}`;
    if (seen.has(memo) || --budget.steps < 0) return false;
    seen.add(memo);
    const due = left.filter((call) => !call.indeterminate).sort((a, b) => a.complete! - b.complete!)[0];
    if (!due || due.complete! > (best.culprit?.complete ?? -1))
      Object.assign(best, { order, culprit: due, states: [] });
    if (!due) return true;
    if (due === best.culprit && !best.states.some((s) => canonical(s) === canonical(state))) best.states.push(state);
    return left.some((call) => {
      const next = call.invoke < due.complete! ? model.step(state, call) : undefined;
      if (next === undefined) return false;
      const rest = left.filter((other) => other !== call && endOf(other, strict) > call.invoke);
      return visit(next, rest, [...order, call.invoke]);
    });
  };
  visit(initial, calls, []);
  return best;
}

function invalid(calls: Placed[], culprit: Placed, order: number[], states: unknown[], strict: boolean) {
  const { invoke, key } = culprit;
  const complete = culprit.complete!;
  const concurrent = calls
    .filter((call) => call !== culprit && call.invoke < complete && endOf(call, strict) > invoke)
    .map((call) => ({ invoke: call.invoke, complete: call.complete }));
  const property = strict ? 'strict-linearizability' : 'linearizability';
  const message = `no order can place the ${culprit.f} that gave ${show(culprit.output)} at entry ${complete + 1}`;
  return {
    verdict: 'invalid' as const,
    violations: [{ property, message, operations: [invoke, complete] }],
    explanation: { key, culprit: { invoke, complete }, concurrent, states, allStates: false, order },
  };
}

import { canonical } from '../../history/plain-data.ts';
import type { Model } from '../models/model.ts';
import { multiRegister, type Registers, registersAfter } from '../models/multi-register.ts';
import { Budget, LimitReached } from './budget.ts';
import { ModelRules } from './rules/model-rules.ts';
import { Kind } from './rules/rules.ts';
import type { Failure } from './search/keys.ts';
import { Sweep } from './search/sweep.ts';
import { buildOps, buildTimeline, type Problem } from './search/timeline.ts';

const MOST_STATES = 32;
const MAX_STEPS = 200_000;
const WIDTH = 64;
/** An order up to this long is searched again in full. Of a longer one, only the last few operations are. */
const LONGEST_REOPENED = 300;
const FEW_REOPENED = 8;

/**
 * The states that the key could have held while the culprit was open. The search that found the culprit skips states
 * that could not help it, so they come from a small search of their own, by the model's plain rules.
 */
export function statesAround(problem: Problem, failure: Failure): { states: unknown[]; allStates: boolean } {
  const { order, culprit } = failure;
  const found = new Map<string, unknown>();
  let overflowed = false;
  const noted = new Set<unknown>();
  const note = (state: unknown): void => {
    if (overflowed || noted.has(state)) return;
    noted.add(state);
    const text = canonical(state);
    overflowed = found.size === MOST_STATES && !found.has(text);
    if (!overflowed) found.set(text, state);
  };
  const { calls } = problem;
  const completedBefore =
    1 +
    order.findLastIndex(
      (invoke) => !calls.callAt(invoke).indeterminate && calls.completionOf(invoke)! < culprit.invoke,
    );
  const complete = completedBefore <= LONGEST_REOPENED && explore(problem, failure, 0, note);
  if (!complete) {
    let state = stateAfter(problem, order.slice(0, completedBefore));
    note(state);
    for (const invoke of order.slice(completedBefore)) {
      state = calls.model.step(state, calls.callAt(invoke));
      note(state);
    }
    explore(problem, failure, Math.max(0, completedBefore - FEW_REOPENED), note);
  }
  return { states: [...found.values()], allStates: complete && !overflowed };
}

function stateAfter({ calls, initial }: Problem, order: readonly number[]): unknown {
  if (calls.model === multiRegister)
    return registersAfter(
      initial as Registers,
      order.map((at) => calls.callAt(at)),
    );
  return order.reduce((state, invoke) => calls.model.step(state, calls.callAt(invoke)), initial);
}

/** Tries every way to go on from the first `given` operations of the order. Returns whether it tried them all. */
function explore(problem: Problem, failure: Failure, given: number, note: (state: unknown) => void): boolean {
  const { key, culprit } = failure;
  const start = failure.order.slice(0, given);
  const placed = new Set(start);
  const now = start.reduce((latest, invoke) => Math.max(latest, invoke), -1);
  const rest = key.invokes.filter((invoke) => invoke < culprit.deadline && !placed.has(invoke));
  const budget = new Budget({ maxSteps: MAX_STEPS + rest.length });
  try {
    // The culprit keeps its deadline but can never be placed, so the sweep tries everything else at that deadline.
    const { model } = problem.calls;
    const impossible = new Kind(-1, { ...culprit.kind.call }, 'reads');
    const step: Model['step'] = (state, call) => (call === impossible.call ? undefined : model.step(state, call));
    const readOnly = model.readOnly?.bind(model);
    const rules = new ModelRules({ initial: model.initial, step, readOnly }, stateAfter(problem, start), budget);
    const ops = buildOps({ ...problem, budget }, rest, rules)
      .filter(({ deadline }) => deadline > now)
      .map((op) => (op.invoke === culprit.invoke ? { ...op, kind: impossible } : op));
    const timeline = buildTimeline(rules, ops, budget);
    const sweep = new Sweep(timeline, budget);
    for (const { deadline } of timeline.byDeadline) {
      const options = { width: WIDTH, poolLast: given > 0, observe: deadline > culprit.invoke ? note : undefined };
      if (!sweep.advance(options) || deadline === culprit.deadline) break;
    }
    return sweep.exhaustive;
  } catch (error) {
    if (error instanceof LimitReached) return false;
    throw error;
  }
}

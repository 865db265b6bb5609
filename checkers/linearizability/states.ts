import { canonical } from '../../history/plain-data.ts';
import type { Model } from '../models/model.ts';
import { Budget, LimitReached } from './budget.ts';
import type { Failure } from './keys.ts';
import { ModelRules } from './model-rules.ts';
import { Kind } from './rules.ts';
import { Sweep } from './sweep.ts';
import { opsOf, type Question, timelineOf } from './timeline.ts';

const MOST_STATES = 32;
const MAX_STEPS = 200_000;
const WIDTH = 64;
/** A longer order is taken as given, but for its last few operations. */
const LONGEST_REOPENED = 300;
const FEW_REOPENED = 8;

/**
 * The states that the key could have held while the culprit was open. The search that found the culprit skips states
 * that could not help it, so they come from a small search of their own, by the model's plain rules.
 */
export function statesAround(question: Question, failure: Failure): { states: unknown[]; allStates: boolean } {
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
  const { calls } = question;
  const settled =
    1 +
    order.findLastIndex(
      (invoke) => !calls.callAt(invoke).indeterminate && calls.completionOf(invoke)! < culprit.invoke,
    );
  const complete = settled <= LONGEST_REOPENED && explore(question, failure, 0, note);
  if (!complete) {
    let state = stateAfter(question, order.slice(0, settled));
    note(state);
    for (const invoke of order.slice(settled)) {
      state = calls.model.step(state, calls.callAt(invoke));
      note(state);
    }
    explore(question, failure, Math.max(0, settled - FEW_REOPENED), note);
  }
  return { states: [...found.values()], allStates: complete && !overflowed };
}

function stateAfter({ calls, initial }: Question, order: readonly number[]): unknown {
  return order.reduce((state, invoke) => calls.model.step(state, calls.callAt(invoke)), initial);
}

/** Tries all that can follow the first `given` operations of the order. Returns whether it got through all of it. */
function explore(question: Question, failure: Failure, given: number, note: (state: unknown) => void): boolean {
  const { key, culprit } = failure;
  const start = failure.order.slice(0, given);
  const placed = new Set(start);
  const now = start.reduce((latest, invoke) => Math.max(latest, invoke), -1);
  const rest = key.invokes.filter((invoke) => invoke < culprit.deadline && !placed.has(invoke));
  const budget = new Budget({ maxSteps: MAX_STEPS + rest.length });
  try {
    // The culprit keeps its turn but is never possible, so that the turn tries everything else.
    const { model } = question.calls;
    const impossible = new Kind(-1, { ...culprit.kind.call }, 'reads');
    const step: Model['step'] = (state, call) => (call === impossible.call ? undefined : model.step(state, call));
    const readOnly = model.readOnly?.bind(model);
    const rules = new ModelRules({ initial: model.initial, step, readOnly }, stateAfter(question, start), budget);
    const ops = opsOf({ ...question, budget }, rest, rules)
      .filter(({ deadline }) => deadline > now)
      .map((op) => (op.invoke === culprit.invoke ? { ...op, kind: impossible } : op));
    const timeline = timelineOf(rules, ops, budget);
    const sweep = new Sweep(timeline, budget);
    for (const { deadline } of timeline.turns) {
      const style = { width: WIDTH, thrifty: given > 0, observe: deadline > culprit.invoke ? note : undefined };
      if (!sweep.advance(style) || deadline === culprit.deadline) break;
    }
    return sweep.exhaustive;
  } catch (error) {
    if (error instanceof LimitReached) return false;
    throw error;
  }
}

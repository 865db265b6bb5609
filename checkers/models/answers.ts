/**
 * A step says "impossible" by returning undefined. A model that says it another way, as with `false` or Porcupine's
 * `[false, state]`, would pass every history, since its answer would be taken for the next state. This refuses it.
 */
import { isError, isPlainObject } from '../../history/built-in-types.ts';
import { InputError } from '../../history/input-error.ts';
import { sameValue, show } from '../../history/plain-data.ts';
import type { Call, Model } from './model.ts';

const VERDICT_FIELDS = ['ok', 'valid', 'legal', 'possible', 'success', 'inconsistent'];

export function withCheckedAnswers(model: Model): Model {
  return {
    name: model.name,
    operations: model.operations,
    initial: model.initial,
    readOnly: model.readOnly?.bind(model),
    malformed: model.malformed?.bind(model),
    step(state, call) {
      const next = model.step(state, call);
      if (next === undefined || !isVerdict(model, state, call, next)) return next;
      throw new InputError(
        `the step of the model${model.name ? ` ${model.name}` : ''} returned ${isError(next) ? 'an error' : show(next)} ` +
          `for ${call.f} in the state ${show(state)}. Return undefined if the step is impossible, and else the next ` +
          'state alone. If this is a state, give "initial" the same form.',
      );
    },
  };
}

function isVerdict(model: Model, state: unknown, call: Call, next: unknown): boolean {
  if ((next === null || next === false) && !sameValue(next, state) && model.readOnly?.(call)) return true;
  if (next !== false && (typeof next !== 'object' || next === state)) return false;
  if (isError(next)) return true;
  if (!looksLikeVerdict(next, model.initial)) return false;
  // A boolean that was only stored turns into a word when those of the state and the call do.
  const given = [state, call.input, call.output];
  const [otherState, input, output] = given.map(withoutBooleans);
  try {
    return looksLikeVerdict(model.step(otherState, { ...call, input, output }), model.initial);
  } catch {
    return false;
  }
}

function looksLikeVerdict(answer: unknown, initial: unknown): boolean {
  if (answer === false) return typeof initial !== 'boolean';
  if (Array.isArray(answer)) {
    if (answer.length !== 2 || !isBoolean(answer[0])) return false;
    if (!Array.isArray(initial)) return true;
    const rest = answer[1];
    return !(initial.length === 2 && isBoolean(initial[0])) && (Array.isArray(rest) || (rest ?? null) === null);
  }
  if (!isPlainObject(answer)) return false;
  const isNew = (field: string): boolean => isBoolean(answer[field]) && !(isPlainObject(initial) && field in initial);
  return VERDICT_FIELDS.some(isNew) && ('state' in answer || Object.keys(answer).length === 1);
}

function isBoolean(value: unknown): boolean {
  return typeof value === 'boolean';
}

function withoutBooleans(value: unknown): unknown {
  if (isBoolean(value)) return `(${value})`;
  if (Array.isArray(value)) return value.map(withoutBooleans);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, withoutBooleans(item)]));
}

/**
 * Decides what a history is checked against: the model or checker that was named, or else the built-in one that fits
 * its operations. A user's model is wrapped, so that its mistakes are reported as bad input.
 */
import { isMap, isPromise, isSet } from '../history/built-in-types.ts';
import { causeOf, InputError } from '../history/input-error.ts';
import { type History, isClient, type Locate } from '../history/operation.ts';
import { isRecord, show } from '../history/plain-data.ts';
import { MODELS } from './models/index.ts';
import { checkModelKeys } from './models/keys.ts';
import type { Call, Model } from './models/model.ts';
import { strongestOf } from './transactions/consistency-models.ts';
import { isTransactionKind, transactionKindOf } from './transactions/steps.ts';
import { WHOLE_HISTORY_CHECKERS, type WholeHistoryCheck } from './whole-history.ts';

/** What a history is checked against: a model for the linearizability checker, or a checker of whole histories. */
export type ChosenChecker =
  | { readonly name: string; readonly model: Model; readonly builtIn: boolean }
  | { readonly name: string; readonly check: WholeHistoryCheck };

export const CHECKER_NAMES = [...Object.keys(MODELS), ...Object.keys(WHOLE_HISTORY_CHECKERS)];
export const MODEL_CHOICES = `${CHECKER_NAMES.join(', ')}, or the path of your own`;

const OTHER_OPERATIONS = [
  { name: 'set or counter', operations: ['add', 'read'] },
  { name: 'bank', operations: ['transfer', 'read'] },
  { name: 'queue', operations: ['enqueue', 'dequeue', 'drain'] },
  { name: 'unique-ids', operations: ['generate'] },
];

/** The checker for a built-in name, or for a user's model. */
export function chooseChecker(given: unknown): ChosenChecker {
  if (typeof given === 'string' && CHECKER_NAMES.includes(given)) return builtIn(given);
  checkModelKeys(given);
  if (!isModel(given))
    throw new InputError(`There is no model ${show(given)}. Choose from: ${CHECKER_NAMES.join(', ')}, or your own.`);
  const name = given.name ?? 'that was given';
  return { name, model: guardedModel(given, name), builtIn: false };
}

/** The built-in checker that fits the history's operations. If two models fit, they agree, and the simpler is used. */
export function inferChecker(history: History, locate: Locate): ChosenChecker {
  const invoked = new Set<string>();
  for (const line of history) if (line.type === 'invoke' && isClient(line)) invoked.add(line.f);
  const names = [...new Set([...invoked].map((f) => f.toLowerCase()))];
  const fitting = Object.values(MODELS).find(({ operations }) => names.every((f) => operations?.includes(f)));
  const recognized = Object.keys(WHOLE_HISTORY_CHECKERS).filter((name) =>
    WHOLE_HISTORY_CHECKERS[name]!.recognizes?.(history),
  );
  const candidates = fitting && (names.length > 0 || recognized.length === 0) ? [fitting.name!] : [];
  const mayBeConsensus = fitting || names.every((f) => f === 'propose' || f === 'decide');
  candidates.push(...recognized.filter((name) => name !== 'consensus' || mayBeConsensus));
  if (recognized.includes('list-append')) return builtIn('list-append');
  if (candidates.length === 1) return builtIn(candidates[0]!);
  if (candidates.length > 1) throw new InputError(`this could be ${candidates.join(' or ')}. Choose with --model.`);
  const cause = oddOperation(history, locate) ?? `no built-in model has the operations ${show(names, 200)}`;
  throw new InputError(`${cause}. Give --model: ${MODEL_CHOICES}.`);
}

/** If most operations fit one model, describes the first that does not. */
function oddOperation(history: History, locate: Locate): string | undefined {
  const invoked = history.filter((line) => line.type === 'invoke' && isClient(line));
  const [best] = [...Object.values(MODELS), ...OTHER_OPERATIONS]
    .map(({ name, operations = [] }) => ({
      name,
      operations,
      odd: invoked.filter(({ f }) => !operations.includes(f.toLowerCase())),
    }))
    .sort((a, b) => a.odd.length - b.odd.length);
  const { name, operations, odd } = best!;
  if (odd.length === 0 || odd.length === invoked.length) return undefined;
  const others = [...new Set(odd.map(({ f }) => f))].slice(1);
  return (
    `${locate(history.indexOf(odd[0]!))}: no built-in model has the operation ${show(odd[0]!.f)} beside the others. ` +
    `The nearest is ${name}, with ${operations.join(', ')}${others.length > 0 ? `, which also lacks ${show(others, 200)}` : ''}`
  );
}

/** The checker of transactions that naming a consistency model implies, or undefined if none is named. */
export function chooseByConsistency(
  history: History,
  consistencyModels: unknown,
  named?: ChosenChecker,
): ChosenChecker | undefined {
  if (consistencyModels === undefined) return undefined;
  strongestOf(consistencyModels);
  const name = named?.name ?? transactionKindOf(history);
  if (isTransactionKind(name) && (!named || 'check' in named)) return builtIn(name);
  const instead = named
    ? `not for the model ${name}`
    : 'but the values here are not lists of ["r", "append" or "w", key, value]';
  throw new InputError(`consistency models are for list-append and rw-register, ${instead}.`);
}

function builtIn(name: string): ChosenChecker {
  const whole = WHOLE_HISTORY_CHECKERS[name];
  return whole ? { name, check: whole.check } : { name, model: MODELS[name as keyof typeof MODELS], builtIn: true };
}

export function isModel(value: unknown): value is Model {
  return isRecord(value) && typeof value.step === 'function' && value.initial !== undefined;
}

/** A fault in a user's model is bad input, and must not pass for a verdict on the history. */
export function guardedModel(model: Model, source: string): Model {
  checkModelKeys(model);
  const guard = <Result>(call: Call, work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw new InputError(`the model ${source} failed on ${call.f} ${show(call.input)}: ${causeOf(error)}`);
    }
  };
  const step = (state: unknown, call: Call): unknown => {
    const next = model.step(frozen(state), call);
    if (isPromise(next)) throw new Error('its step must not be async');
    return next;
  };
  return {
    name: model.name,
    operations: model.operations,
    initial: model.initial,
    step: (state, call) => guard(call, () => step(state, call)),
    readOnly: (call) => guard(call, () => model.readOnly?.(call) ?? false),
    malformed: (call) => guard(call, () => model.malformed?.(call)),
  };
}

/** The search shares states between branches. Freezing makes a step that changes one throw, not spoil the verdict. */
function frozen<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value) || ArrayBuffer.isView(value)) return value;
  if (isMap(value) || isSet(value)) {
    for (const name of ['add', 'set', 'delete', 'clear']) Object.defineProperty(value, name, { value: refuseChange });
  }
  Object.freeze(value);
  for (const item of isMap(value) ? value.values() : Object.values(value)) frozen(item);
  return value;
}

function refuseChange(): never {
  throw new Error('its step must return a new state, not change the one that it is given');
}

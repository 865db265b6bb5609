/** The `define…` helpers, which check and type a user's workload, model or invariant. */
import { guardedModel, isModel } from '../checkers/choose-checker.ts';
import { MODEL_KEYS } from '../checkers/models/keys.ts';
import type { Model } from '../checkers/models/model.ts';
import { isRecord } from '../history/plain-data.ts';
import { checkKeys } from '../history/unknown-keys.ts';
import type { Invariant, Roles } from '../sim/api/protocol.ts';
import type { Workload } from '../sim/api/workload.ts';
import { WORKLOAD_KEYS } from '../sim/guards/workload.ts';
import { refuse } from './arguments.ts';

/** A workload, of which only `drive` is required. */
export interface WorkloadDefinition extends Omit<Workload, 'checkers' | 'progressed'> {
  /** Default: none. */
  readonly checkers?: Workload['checkers'];
  /** Whether the run tested anything. Default: whether any operation ended `ok`. */
  readonly progressed?: Workload['progressed'];
}

/** Makes clients of your own, for when neither `clientWorkload` nor `consensusWorkload` fits. */
export function defineWorkload(definition: WorkloadDefinition): Workload {
  if (!isRecord(definition as unknown)) refuse('The options of defineWorkload', 'an object', definition);
  checkKeys('The workload', definition, WORKLOAD_KEYS);
  const { drive, checkers = [], progressed = (history) => history.some(({ type }) => type === 'ok') } = definition;
  if (typeof drive !== 'function') refuse('A workload\'s "drive"', 'a function', drive);
  return { ...definition, checkers, progressed };
}

/** Makes a model of linearizability. A step that throws or changes its state is bad input, and never a verdict. */
export function defineModel<State>(definition: Model<State>): Model<State> {
  if (isRecord(definition as unknown)) checkKeys('The model', definition, MODEL_KEYS);
  if (!isModel(definition)) refuse('A model', '{ initial, step(state, call) }', definition);
  return guardedModel(definition, definition.name ?? 'that was given') as Model<State>;
}

/** Types an invariant that is written apart from its protocol: `defineInvariant<typeof roles>(({ nodes }) => …)`. */
export function defineInvariant<Of extends Roles = Roles>(invariant: Invariant<Of>): Invariant<Of> {
  return typeof invariant === 'function' ? invariant : refuse('An invariant', 'a function', invariant);
}

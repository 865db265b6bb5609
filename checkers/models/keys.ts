import { changesNothing, checkMembers, isFilledList, isFunction, type KnownKeys } from '../../history/unknown-keys.ts';
import type { Model } from './model.ts';

export const MODEL_KEYS: KnownKeys<Model> = {
  initial: (value) => value !== undefined,
  step: isFunction,
  name: changesNothing,
  operations: isFilledList,
  readOnly: changesNothing,
  malformed: isFunction,
};

/** A cache of the models that have passed. Checking one again would only take time. */
const checked = new WeakSet<object>();

/** Looks for misspelt keys in a user's model. Every trial passes its model here, so each is looked at only once. */
export function checkModelKeys(model: unknown): void {
  if (typeof model !== 'object' || model === null || checked.has(model)) return;
  checkMembers('The model', model, MODEL_KEYS);
  checked.add(model);
}

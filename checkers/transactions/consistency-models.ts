import { InputError } from '../../history/input-error.ts';
import { suggestion } from '../../history/nearest.ts';
import { show } from '../../history/plain-data.ts';

/** The models, weakest first. Each forbids all that those before it forbid. */
export const CONSISTENCY_MODELS = [
  'read-uncommitted',
  'read-committed',
  'snapshot-isolation',
  'serializable',
  'strict-serializable',
] as const;

export type ConsistencyModel = (typeof CONSISTENCY_MODELS)[number];

export function isAtLeast(model: ConsistencyModel, other: ConsistencyModel): boolean {
  return CONSISTENCY_MODELS.indexOf(model) >= CONSISTENCY_MODELS.indexOf(other);
}

/** A history meets a list of models if it meets the strongest. Throws an InputError for a name that is not known. */
export function strongestOf(names: unknown = ['strict-serializable']): ConsistencyModel {
  const list: unknown[] = [names].flat();
  checkModelNames(list, CONSISTENCY_MODELS);
  return CONSISTENCY_MODELS.findLast((model) => list.includes(model))!;
}

/** Throws an InputError if the list is empty, or has a name that is not among `known`. */
export function checkModelNames(names: readonly unknown[], known: readonly string[]): void {
  const choices = `Choose from: ${known.join(', ')}.`;
  if (names.length === 0) throw new InputError(`The list of consistency models is empty. ${choices}`);
  for (const name of names) {
    if (known.some((model) => model === name)) continue;
    throw new InputError(`There is no consistency model ${show(name)}.${suggestion(name, known)} ${choices}`);
  }
}

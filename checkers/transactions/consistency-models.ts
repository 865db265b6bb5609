import { InputError } from '../../history/input-error.ts';
import { suggestion } from '../../history/nearest.ts';
import { show } from '../../history/plain-data.ts';

/** Weakest first. Each forbids all that those before it forbid. */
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
  const choices = `Choose from: ${CONSISTENCY_MODELS.join(', ')}.`;
  const list: unknown[] = [names].flat();
  if (list.length === 0) throw new InputError(`The list of consistency models is empty. ${choices}`);
  for (const name of list) {
    if (CONSISTENCY_MODELS.some((model) => model === name)) continue;
    throw new InputError(
      `There is no consistency model ${show(name)}.${suggestion(name, CONSISTENCY_MODELS)} ${choices}`,
    );
  }
  return CONSISTENCY_MODELS.findLast((model) => list.includes(model))!;
}

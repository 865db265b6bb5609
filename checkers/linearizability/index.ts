/**
 * The linearizability checker. `judge.ts` runs a check from start to end: `calls.ts` pairs the history's lines,
 * `search/` looks for an order of each key's operations, and `explain.ts` describes a failure. `rules/` adapts a model
 * to the search. The models themselves are in `../models/`, which is the place to add one.
 */
import { entryAt, type History } from '../../history/operation.ts';
import { judge } from './judge.ts';
import type { LinearizabilityJudgement, LinearizabilityOptions } from './types.ts';

export type { LinearizabilityJudgement, LinearizabilityOptions } from './types.ts';

/**
 * Decides whether the operations of a history could have happened one at a time. Facts are ignored.
 * Throws an InputError if the lines do not pair up, or hold an operation that the model lacks.
 */
export function checkLinearizability<State>(
  history: History,
  options: LinearizabilityOptions<State>,
): LinearizabilityJudgement {
  return judge(history, options, entryAt);
}

import { chooseChecker, inferChecker } from '../../checkers/choose-checker.ts';
import type { JepsenName } from '../../checkers/jepsen/index.ts';
import { checkLinearizability } from '../../checkers/linearizability/index.ts';
import type { LinearizabilityJudgement, LinearizabilityOptions } from '../../checkers/linearizability/types.ts';
import type { History } from '../../history/operation.ts';
import { toOperation } from '../../history/read/normalize.ts';
import { checkOptions, refuse } from '../arguments.ts';

export interface CheckOptions<State = unknown> extends Omit<LinearizabilityOptions<State>, 'model'> {
  /** A model, or the name of a built-in model or checker. Default: the one that fits the history's operations. */
  readonly model?: LinearizabilityOptions<State>['model'] | 'consensus' | 'voting' | JepsenName;
  /** For `bank`: whether an account may be overdrawn. Default: false. */
  readonly negativeBalances?: boolean;
}

/** Judges a history from anywhere. Throws an InputError if its lines are malformed or do not pair up. */
export function check<State>(history: History, options: CheckOptions<State> = {}): LinearizabilityJudgement {
  checkOptions('check', options, [
    'model',
    'initial',
    'independent',
    'strict',
    'negativeBalances',
    'maxSteps',
    'timeoutMs',
    'maxMegabytes',
  ]);
  if (!Array.isArray(history))
    refuse('The history', 'a list of operations (for a file, await readHistory(path))', history);
  const lines = history.map((line, at) => toOperation(line, at + 1));
  const checker = options.model === undefined ? inferChecker(lines) : chooseChecker(options.model);
  if ('check' in checker) return checker.check(lines, options);
  return checkLinearizability(lines, { ...options, model: checker.model });
}

/** Reads a history in NDJSON, a JSON array, EDN or Jepsen's log lines, perhaps gzipped. */
export async function readHistory(path: string): Promise<History> {
  if (typeof path !== 'string') refuse('The path of the history', 'a string', path);
  const reader = await import('../../history/read/index.ts');
  return (await reader.readHistory(path)).history;
}

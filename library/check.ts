import { checkHistory } from '../checkers/check-history.ts';
import { chooseChecker } from '../checkers/choose-checker.ts';
import type { JepsenName } from '../checkers/jepsen/index.ts';
import type { LinearizabilityJudgement, LinearizabilityOptions } from '../checkers/linearizability/types.ts';
import type { ConsistencyModel } from '../checkers/transactions/consistency-models.ts';
import type { TransactionKind } from '../checkers/transactions/steps.ts';
import type { History } from '../history/operation.ts';
import { toOperation } from '../history/read/normalize.ts';
import { StrayFields } from '../history/read/stray-fields.ts';
import { withoutImpliedKinds } from '../store/implied-kinds.ts';
import { checkOptions, refuse } from './arguments.ts';

export interface CheckOptions<State = unknown> extends Omit<LinearizabilityOptions<State>, 'model'> {
  /** A model, or the name of a built-in model or checker. Default: the one that fits the history's operations. */
  readonly model?: LinearizabilityOptions<State>['model'] | 'consensus' | 'voting' | JepsenName | TransactionKind;
  /** For `list-append` and `rw-register`: the history must meet all of these. Default: `strict-serializable`. */
  readonly consistencyModels?: readonly ConsistencyModel[];
  /** For `bank`: whether an account may be overdrawn. Default: false. */
  readonly negativeBalances?: boolean;
  /** With fewer successful operations than this, a history that would be valid is `unknown`. Default: 0. */
  readonly minOk?: number;
}

/** Judges a history from anywhere. Throws an InputError if its lines are malformed or do not pair up. */
export function check<State>(history: History, options: CheckOptions<State> = {}): LinearizabilityJudgement {
  checkOptions('check', options, [
    'model',
    'initial',
    'independent',
    'strict',
    'negativeBalances',
    'consistencyModels',
    'minOk',
    'maxSteps',
    'timeoutMs',
    'maxMegabytes',
  ]);
  if (!Array.isArray(history))
    refuse('The history', 'a list of operations (for a file, await readHistory(path))', history);
  const { model, minOk = 0 } = options;
  if (!Number.isSafeInteger(minOk) || minOk < 0) refuse('"minOk"', 'a whole number, 0 or more', minOk);
  const strays = new StrayFields();
  const lines = history.map((entry, at) => {
    const line = toOperation(entry, at + 1);
    strays.add(entry, line, at);
    return line;
  });
  const checker = model === undefined ? undefined : chooseChecker(model);
  const { judgement } = checkHistory(lines, strays.found(), { ...options, checker }, (at) => `entry ${at + 1}`);
  return withoutImpliedKinds(judgement);
}

/** Reads a history in NDJSON, a JSON array, EDN or Jepsen's log lines, perhaps gzipped. */
export async function readHistory(path: string): Promise<History> {
  if (typeof path !== 'string') refuse('The path of the history', 'a string', path);
  const reader = await import('../history/read/index.ts');
  const { history, strayFields = [] } = await reader.readHistory(path);
  if (strayFields.length === 0) return history;
  // Fields that may hold misplaced values are kept where they first occur, so that `check` can refuse them.
  const lines = [...history];
  for (const { at, name, value } of strayFields) lines[at] = { ...lines[at]!, [name]: value };
  return lines;
}

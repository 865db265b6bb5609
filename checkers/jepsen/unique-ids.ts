import type { History } from '../../history/operation.ts';
import { show } from '../../history/plain-data.ts';
import { type Judgement, judgementOf, VALID } from '../../history/verdict.ts';
import {
  andOthers,
  groupBy,
  type JepsenOptions,
  judgeEachKey,
  type Op,
  operationsOf,
  refuse,
  succeeded,
} from './operations.ts';

export interface UniqueIdsResult {
  readonly judgement: Judgement;
  readonly attemptedCount: number;
  readonly acknowledgedCount: number;
  readonly duplicated: readonly { readonly id: unknown; readonly count: number }[];
}

/** No two `generate` operations may return the same id. */
export function checkUniqueIds(history: History, options: JepsenOptions = {}): Judgement {
  const ops = operationsOf(history, 'unique-ids', ['generate'], options);
  return judgeEachKey(ops, (ofKey) => analyzeUniqueIds(history, ofKey, options).judgement);
}

/** The verdict on one generator, with its counts. By default all of the history's operations are of that generator. */
export function analyzeUniqueIds(
  history: History,
  ops: readonly Op[] = operationsOf(history, 'unique-ids', ['generate'], {}),
  options: JepsenOptions = {},
): UniqueIdsResult {
  const acknowledged = succeeded(ops, 'generate').sort((a, b) => a.complete - b.complete);
  const bare = acknowledged.find(({ output }) => output === null);
  if (bare) refuse(options, bare.complete, 'this generate returned no id. It must be in the field "value"');
  const repeats = [...groupBy(acknowledged, ({ output }) => output).values()].filter(({ length }) => length > 1);
  return {
    judgement: repeats.length === 0 ? VALID : repeatOf(repeats.sort((a, b) => a[1]!.complete - b[1]!.complete)),
    attemptedCount: ops.length,
    acknowledgedCount: acknowledged.length,
    duplicated: repeats.map((same) => ({ id: same[0]!.output, count: same.length })),
  };
}

function repeatOf(repeats: readonly Op[][]): Judgement {
  const same = repeats[0]!;
  const message = `the id ${show(same[0]!.output)} was given out ${same.length} times${andOthers(repeats.length, 'ids')}`;
  return judgementOf([
    { property: 'duplicate-ids', kind: 'safety', message, operations: [same[0]!.complete, same[1]!.complete] },
  ]);
}

import type { History } from '../../history/operation.ts';
import { show } from '../../history/plain-data.ts';
import { type Judgement, judgementOf, VALID } from '../../history/verdict.ts';
import {
  groupByValue,
  type JepsenOptions,
  judgeEachKey,
  type Op,
  operationsOf,
  refuse,
  succeeded,
} from './operations.ts';
import { andOthers } from './wording.ts';

/** No two `generate` operations may return the same id. */
export function checkUniqueIds(history: History, options: JepsenOptions = {}): Judgement {
  const ops = operationsOf(history, 'unique-ids', ['generate'], options);
  return judgeEachKey(ops, (ofKey) => judgeIds(ofKey, options));
}

function judgeIds(ops: readonly Op[], options: JepsenOptions): Judgement {
  const acknowledged = succeeded(ops, 'generate').sort((a, b) => a.complete - b.complete);
  const bare = acknowledged.find(({ output }) => output === null);
  if (bare) refuse(options, bare.complete, 'this generate returned no id. It must be in the field "value"');
  const repeats = [...groupByValue(acknowledged, ({ output }) => output).values()].filter(({ length }) => length > 1);
  const [same] = repeats.sort((a, b) => a[1]!.complete - b[1]!.complete);
  if (!same) return VALID;
  const message = `the id ${show(same[0]!.output)} was given out ${same.length} times${andOthers(repeats.length, 'ids')}`;
  return judgementOf([
    { property: 'duplicate-ids', kind: 'safety', message, operations: [same[0]!.complete, same[1]!.complete] },
  ]);
}

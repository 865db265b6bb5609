import { transactionChecker } from '../../checkers/transactions/other-models.ts';
import type { Step, TransactionKind } from '../../checkers/transactions/steps.ts';
import { sameValue, show } from '../../history/plain-data.ts';
import { judgementOf, type Violation } from '../../history/verdict.ts';
import type { History, Json } from '../../sim/index.ts';
import type { Settings } from '../options.ts';
import { anything, listOf, type Schema, satisfying, tupleOf } from '../schema.ts';
import { KeyPool } from './key-pool.ts';
import { anySuccess, type MaelstromWorkload } from './workload.ts';

export const txnListAppend = (settings: Settings): MaelstromWorkload =>
  transactions(settings, 'list-append', 'append', listOf(anything));
export const txnRwRegister = (settings: Settings): MaelstromWorkload =>
  transactions(settings, 'rw-register', 'w', anything);

function transactions(settings: Settings, kind: TransactionKind, write: string, result: Schema): MaelstromWorkload {
  const check = transactionChecker(kind, settings.consistencyModels);
  const action = satisfying(`"r" or "${write}"`, (name) => name === 'r' || name === write);
  const [ofRead, ofWrite] = [tupleOf(action, anything, result), tupleOf(action, anything, anything)];
  const step: Schema = (value, path) => (Array.isArray(value) && value[0] === 'r' ? ofRead : ofWrite)(value, path);
  return {
    generator(history) {
      const asked = history.flatMap(({ type, value }) => (type === 'invoke' ? (value as Step[]) : []));
      const keys = new KeyPool(
        settings,
        asked.map(([, key]) => key as number),
      );
      return ({ random }) => ({
        f: 'txn',
        value: Array.from({ length: random.between(1, settings.maxTxnLength) }, (): Json => {
          return random.chance(0.5) ? ['r', keys.pick(random), null] : [write, ...keys.write(random)];
        }),
      });
    },
    client: () =>
      function* ({ value }) {
        return (yield { type: 'txn', txn: value }).txn ?? [];
      },
    replies: { txn_ok: { txn: listOf(step) } },
    reusesClients: true,
    checkers: [
      (history) => {
        const altered = alteredTransaction(history);
        return altered ? judgementOf([altered]) : check(history);
      },
    ],
    progress: anySuccess('committed a transaction'),
  };
}

/** A reply must repeat the steps that were asked for, and fill in only what was read. */
function alteredTransaction(history: History): Violation | undefined {
  const invocations = new Map<unknown, number>();
  for (const [at, { type, process, value, node }] of history.entries()) {
    if (type === 'invoke') invocations.set(process, at);
    if (type !== 'ok') continue;
    const invoked = invocations.get(process)!;
    const asked = history[invoked]!.value;
    const blanked = (value as Step[]).map((step) => (step[0] === 'r' ? ['r', step[1], null] : step));
    if (sameValue(blanked, asked)) continue;
    const message = `${node} answered the transaction ${show(asked, 200)} with ${show(value, 200)}, which has other steps`;
    return { property: 'altered-transaction', kind: 'safety', message, operations: [invoked, at] };
  }
  return undefined;
}

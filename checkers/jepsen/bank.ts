import { isMap } from '../../history/built-in-types.ts';
import { InputError } from '../../history/input-error.ts';
import type { History } from '../../history/operation.ts';
import { isRecord, show } from '../../history/plain-data.ts';
import { type Judgement, judgementOf } from '../../history/verdict.ts';
import { type Amount, isAmount, isBelow, plus } from './amounts.ts';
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

type Balances = [account: string, balance: unknown][];

/**
 * Every read must show the same total, in known accounts, with no balance nil or negative. `initial` gives the starting
 * balances or their total. Without it, the total is that of the first read.
 */
export function checkBank(history: History, options: JepsenOptions = {}): Judgement {
  const { initial } = options;
  if (initial !== undefined && !isAmount(initial) && !balancesOf(initial)?.every(([, one]) => isAmount(one))) {
    throw new InputError(`a bank must start as a total, or as balances such as {"0":50,"1":50}, not ${show(initial)}.`);
  }
  const ops = operationsOf(history, 'bank', ['transfer', 'read'], options);
  return judgeEachKey(ops, (ofKey) => judgeBank(ofKey, options));
}

/** The entries of a map, or of a list that has a balance for each account. */
export function balancesOf(value: unknown): Balances | undefined {
  if (isMap(value)) return [...value].map(([account, balance]) => [String(account), balance]);
  return isRecord(value) || Array.isArray(value) ? Object.entries(value) : undefined;
}

function judgeBank(ops: readonly Op[], options: JepsenOptions): Judgement {
  const reads = succeeded(ops, 'read').map((op) => {
    const balances = op.output === null ? [] : balancesOf(op.output);
    if (!balances?.every(([, balance]) => balance === null || isAmount(balance))) refuseRead(op, options);
    return { op, balances, total: totalOf(balances) };
  });
  if (reads.length === 0) return judgementOf([]);
  const filled = reads.filter(({ balances }) => balances.length > 0);
  if (filled.length === 0) refuseRead(reads[0]!.op, options);
  const start = balancesOf(options.initial);
  const accounts = new Set((start ?? filled[0]!.balances).map(([account]) => account));
  for (const { input } of start ? [] : ops) {
    if (isRecord(input)) accounts.add(String(input.from)).add(String(input.to));
  }
  const given = start ? totalOf(start) : (options.initial as Amount | undefined);
  const total = given ?? filled[0]!.total;
  const source = given === undefined ? 'as in the first read' : 'as at the start';

  const faults = reads.flatMap(({ op, balances, total: sum }) => {
    const fault = (property: string, what: string) => [{ property, what, op }];
    const stranger = balances.find(([account]) => !accounts.has(account));
    if (stranger) return fault('unexpected-key', `the unknown account ${stranger[0]}`);
    const blank = balances.find(([, balance]) => balance === null);
    if (blank) return fault('nil-balance', `no balance for account ${blank[0]}`);
    if (isBelow(sum, total) || isBelow(total, sum))
      return fault('wrong-total', `a total of ${sum}, not ${total} ${source}`);
    const debt = options.negativeBalances ? undefined : balances.find(([, balance]) => (balance as Amount) < 0);
    return debt ? fault('negative-value', `a balance of ${debt[1]} in account ${debt[0]}`) : [];
  });
  return judgementOf(
    [...groupByValue(faults, ({ property }) => property).values()].map((ofKind) => {
      const { property, what, op } = ofKind[0]!;
      const message = `a read shows ${what}: ${show(op.output)}${andOthers(ofKind.length, 'reads')}`;
      return { property, kind: 'safety', message, operations: [op.invoke, op.complete] };
    }),
  );
}

function totalOf(balances: Balances): Amount {
  return balances.reduce<Amount>((sum, [, balance]) => plus(sum, (balance ?? 0) as Amount), 0);
}

function refuseRead({ complete, output }: Op, options: JepsenOptions): never {
  refuse(options, complete, `a read needs a map from accounts to numbers in the field "value", not ${show(output)}`);
}

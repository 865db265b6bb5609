/** Jepsen's checkers of sets, counters, banks, queues and ids, and how to tell their histories apart. */
import { type History, isClient } from '../../history/operation.ts';
import type { Judgement } from '../../history/verdict.ts';
import { isAmount } from './amounts.ts';
import { checkBank } from './bank.ts';
import { checkCounter } from './counter.ts';
import { hasTuples, isCollection, type JepsenOptions, judgeEachKey, type Op, operationsOf } from './operations.ts';
import { checkQueue } from './queue.ts';
import { judgeSet } from './set.ts';
import { analyzeSetFull } from './set-full.ts';
import { judgeTotalQueue } from './total-queue.ts';
import { checkUniqueIds } from './unique-ids.ts';

export type JepsenName = 'set' | 'set-full' | 'counter' | 'bank' | 'queue' | 'total-queue' | 'unique-ids';

type JudgeOfKey = (ops: readonly Op[], options: JepsenOptions, history: History) => Judgement;

const JEPSEN_CHECKS: Readonly<Record<JepsenName, (history: History, options?: JepsenOptions) => Judgement>> = {
  set: byKey('set', ['add', 'read'], judgeSet),
  'set-full': byKey(
    'set-full',
    ['add', 'read'],
    (ops, options, history) => analyzeSetFull(history, ops, options).judgement,
  ),
  counter: checkCounter,
  bank: checkBank,
  queue: checkQueue,
  'total-queue': byKey('total-queue', ['enqueue', 'dequeue', 'drain'], (ops, options) => judgeTotalQueue(ops, options)),
  'unique-ids': checkUniqueIds,
};

const OPERATIONS = new Set(['add', 'read', 'transfer', 'enqueue', 'dequeue', 'drain', 'generate']);

/** The entries that these checkers add to the table of whole-history checkers. */
export const JEPSEN_CHECKERS = Object.fromEntries(
  Object.entries(JEPSEN_CHECKS).map(([name, check]) => [
    name,
    { check, recognizes: (history: History) => candidatesFor(history).includes(name as JepsenName) },
  ]),
);

/** Makes a checker of whole histories from a judge of one key's operations. */
function byKey(model: JepsenName, names: readonly string[], judge: JudgeOfKey) {
  return (history: History, options: JepsenOptions = {}): Judgement =>
    judgeEachKey(operationsOf(history, model, names, options), (ops) => judge(ops, options, history));
}

/** The checkers that fit a history. Reads alone suit none of these, since they are a register's. */
function candidatesFor(history: History): JepsenName[] {
  const names = new Set<string>();
  for (const line of history) {
    if (line.type !== 'invoke' || !isClient(line)) continue;
    const f = line.f.toLowerCase();
    if (!OPERATIONS.has(f)) return [];
    names.add(f);
  }
  const hasOnly = (...some: string[]): boolean => names.size > 0 && [...names].every((f) => some.includes(f));
  if (hasOnly('generate')) return ['unique-ids'];
  if (hasOnly('enqueue', 'dequeue', 'drain')) return [names.has('drain') ? 'total-queue' : 'queue'];
  if (hasOnly('transfer', 'read') && names.has('transfer')) return ['bank'];
  return hasOnly('add', 'read') && names.has('add') ? setOrCounter(history) : [];
}

function setOrCounter(history: History): JepsenName[] {
  const isKeyed = hasTuples(history);
  const lines = history.filter(isClient);
  const valuesOf = (f: string, type: string): unknown[] =>
    lines
      .filter((line) => line.type === type && line.f.toLowerCase() === f)
      .map(({ value }) => (isKeyed ? (value as unknown[] | null)?.[1] : value));
  const reads = valuesOf('read', 'ok');
  if (reads.some(isAmount)) return ['counter'];
  if (reads.some(isCollection)) {
    // `set` looks only at a final read, and would blame an earlier one for the adds that followed it.
    const lastAdd = lines.findLastIndex(({ f, type }) => /^add$/i.test(f) && (type === 'ok' || type === 'invoke'));
    const firstRead = lines.findIndex(({ f, type }) => /^read$/i.test(f) && type === 'invoke');
    return [firstRead > lastAdd ? 'set' : 'set-full'];
  }
  const adds = valuesOf('add', 'invoke');
  if (!adds.every(isAmount)) return ['set'];
  return new Set(adds).size < adds.length ? ['counter'] : ['set', 'counter'];
}

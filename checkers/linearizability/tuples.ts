import { type History, isClient, type Operation } from '../../history/operation.ts';
import { sameValue } from '../../history/plain-data.ts';
import { isPair } from '../models/register.ts';

const TAKE_NO_PAIR = ['append', 'txn', 'compare-and-set', 'acquire', 'release', 'dequeue'];

/**
 * Whether the values look like Jepsen's `[key value]` tuples, which nothing in a history marks. Jepsen invokes even a
 * read with a tuple. If reads are invoked without one, the pairs may as well be what a register holds.
 */
export function looksLikeTuples(history: History): 'surely' | 'perhaps' | 'no' {
  let [telling, bareReads] = [false, false];
  for (const line of history) {
    if (line.type !== 'invoke' || !isClient(line)) continue;
    const { f, value } = line;
    if (line.key !== undefined) return 'no';
    if ((f === 'read' || f === 'get') && (value ?? null) === null) bareReads = true;
    else if (!isPair(value) || Array.isArray(value[0]) || (f === 'cas' && !isPair(value[1]))) return 'no';
    else if (f !== 'write' && f !== 'put') telling = true;
  }
  if (telling) return 'surely';
  return bareReads && history.some((line) => line.type === 'ok' && isPair(line.value)) ? 'perhaps' : 'no';
}

/**
 * Whether the values can only be tuples. That takes an operation that makes no sense with a plain pair: a read invoked
 * with `[key nil]`, a cas from a value that the register can never hold, or one that takes no pair at all.
 */
export function mustBeTuples(history: History, initial: unknown = null): boolean {
  const tells = (line: Operation): boolean => {
    const { f, value } = line;
    if (line.type !== 'invoke' || !isClient(line) || !isPair(value)) return false;
    if (f === 'read' || f === 'get') return (value[1] ?? null) === null;
    return f === 'cas' ? !sameValue(value[0], initial) : TAKE_NO_PAIR.includes(f);
  };
  return looksLikeTuples(history) === 'surely' && history.some(tells);
}

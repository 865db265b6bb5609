import { type History, isClient } from '../../history/operation.ts';
import { isPair } from '../models/register.ts';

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

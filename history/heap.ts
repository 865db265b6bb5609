/** Detects that Node's heap is nearly full, so that a reader or a search can stop with a reason before V8 aborts. */
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** The part of Node's heap limit that is reserved for young objects, and so cannot hold a history or a search. */
const YOUNG_BYTES = (Number.parseInt(process.versions.v8, 10) < 13 ? 48 : 192) * 2 ** 20;
/** The size of the rest of the heap, if a flag sets it. When the flag is repeated, the last one counts. */
const OLD_MEGABYTES = /.*--max[-_]old[-_]space[-_]size=(\d+)/s.exec(
  `${process.env.NODE_OPTIONS} ${process.execArgv}`,
)?.[1];

export const HEAP_ADVICE = 'give Node more with NODE_OPTIONS=--max-old-space-size=MEGABYTES';

/** Whether the heap would be nearly full after taking `wantedBytes` more. */
export function heapIsNearlyFull(wantedBytes = 0): boolean {
  if (shareInUse(wantedBytes) < 0.75) return false;
  // Much of it may be garbage, such as the previous file, so collect and look again. The second threshold is lower, so
  // that the next call does not have to collect again at once.
  collectGarbage();
  return shareInUse(wantedBytes) > 0.65;
}

export function heapBytes(withoutGarbage: boolean): number {
  if (withoutGarbage) collectGarbage();
  return getHeapStatistics().used_heap_size;
}

function collectGarbage(): void {
  setFlagsFromString('--expose-gc');
  runInNewContext('globalThis.gc?.()');
}

function shareInUse(wantedBytes: number): number {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return (used + wantedBytes) / (Number(OLD_MEGABYTES) * 2 ** 20 || Math.max(limit - YOUNG_BYTES, limit / 4));
}

import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** The part of Node's heap limit that is set aside for young objects, and so cannot hold a history or a search. */
const YOUNG_BYTES = (Number.parseInt(process.versions.v8, 10) < 13 ? 48 : 192) * 2 ** 20;
/** The rest, where a flag gives it. The last one counts. */
const OLD_MEGABYTES = /.*--max[-_]old[-_]space[-_]size=(\d+)/s.exec(
  `${process.env.NODE_OPTIONS} ${process.execArgv}`,
)?.[1];

export const HEAP_MEND = 'give Node more with NODE_OPTIONS=--max-old-space-size=MEGABYTES';

/** Whether to stop now, while there is still room to say why, rather than be killed while taking `wantedBytes` more. */
export function heapIsNearlyFull(wantedBytes = 0): boolean {
  if (shareInUse(wantedBytes) < 0.75) return false;
  // Much of it may be garbage, such as the previous file. The lower bar keeps this from being repeated at once.
  setFlagsFromString('--expose-gc');
  runInNewContext('globalThis.gc?.()');
  return shareInUse(wantedBytes) > 0.65;
}

function shareInUse(wantedBytes: number): number {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return (used + wantedBytes) / (Number(OLD_MEGABYTES) * 2 ** 20 || Math.max(limit - YOUNG_BYTES, limit / 4));
}

import { getHeapStatistics } from 'node:v8';

/** The part of Node's heap limit that is set aside for young objects, and so cannot hold a history or a search. */
const YOUNG_BYTES = 48 * 2 ** 20;

/** Whether to stop now, while there is still room to say why, rather than be killed for lack of memory. */
export function heapIsNearlyFull(): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used > 0.8 * Math.max(limit - YOUNG_BYTES, limit / 4);
}

export const HEAP_MEND = 'give Node more with NODE_OPTIONS=--max-old-space-size=MEGABYTES';

import { HEAP_ADVICE, heapBytes, heapIsNearlyFull } from '../heap.ts';

/** An array that grows is copied into one half as long again. */
const GROWTH_BYTES_PER_ENTRY = 12;
const LINE_NUMBER_BYTES = 4;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface ReadLimits {
  readonly timeoutMs?: number;
  /** The memory that the history may take. Default: what Node's heap allows. */
  readonly maxMegabytes?: number;
}

/** The history is sound so far, but does not fit in the memory or the time that is allowed. */
export class HistoryTooLarge extends Error {
  override readonly name = 'HistoryTooLarge';
}

/** Holds the reading of one file to its limits. */
export class ReadBudget {
  /** A signal that fires at the time limit, to stop a reader that is waiting for input. */
  readonly signal: AbortSignal | undefined;
  private readonly endMs: number;
  private readonly megabytes: number;
  private readonly bytesBefore: number;
  private nextLookBytes: number;

  constructor({ timeoutMs = Infinity, maxMegabytes = Infinity }: ReadLimits) {
    this.megabytes = maxMegabytes;
    this.nextLookBytes = maxMegabytes * 2 ** 20;
    this.bytesBefore = maxMegabytes === Infinity ? 0 : heapBytes(true);
    this.endMs = performance.now() + timeoutMs;
    this.signal = timeoutMs < LONGEST_TIMER_MS ? AbortSignal.timeout(Math.ceil(timeoutMs)) : undefined;
  }

  /** Throws a HistoryTooLarge if reading must stop. */
  check(entries: number, line: number): void {
    if (performance.now() >= this.endMs) throw this.outOfTime(line);
    if (heapIsNearlyFull(GROWTH_BYTES_PER_ENTRY * entries)) {
      throw new HistoryTooLarge(`memory ran short at line ${line}; ${HEAP_ADVICE}`);
    }
    const taken = (collect: boolean): number => heapBytes(collect) - this.bytesBefore + LINE_NUMBER_BYTES * entries;
    if (entries === 0 || taken(false) <= this.nextLookBytes) return;
    const [live, most] = [taken(true), this.megabytes * 2 ** 20];
    if (live > most)
      throw new HistoryTooLarge(`reading reached the memory limit of ${this.megabytes} MB at line ${line}`);
    // Collecting is slow, so leave room for some garbage before the next look.
    this.nextLookBytes = Math.max(most, live + most / 4);
  }

  outOfTime(line: number): HistoryTooLarge {
    return new HistoryTooLarge(`reading reached the time limit at line ${line}`);
  }
}

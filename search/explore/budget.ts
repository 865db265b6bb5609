import { totalmem } from 'node:os';
import { HEAP_ADVICE, heapIsNearlyFull } from '../../history/heap.ts';

const MIB = 2 ** 20;
const MOST_DEFAULT_BYTES = 8 * 2 ** 30;
const WORK_BETWEEN_CHECKS = 512;
const SLICE_MS = 50;

/** Ends a search that cannot go on. Its message is the reason given for the `unknown` verdict. */
export class CutShort extends Error {}

/** Half of what the machine or container has, and no more than Linux says is free. */
export function defaultMegabytes(): number {
  const whole = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const free = process.platform === 'linux' ? 0.8 * process.availableMemory() + process.memoryUsage.rss() : Infinity;
  return Math.floor(Math.min(whole / 2, free, MOST_DEFAULT_BYTES) / MIB);
}

/** The time and memory that a search may use. It throws `CutShort` when either runs out. */
export class Budget {
  private readonly startMs = performance.now();
  private readonly timeoutMs: number;
  private readonly memoryBytes: number;
  private isLifted = false;
  private work = 0;
  private sliceEndMs = this.startMs + SLICE_MS;
  private pauseIsDue = false;

  constructor(timeoutMs: number, memoryBytes: number) {
    this.timeoutMs = timeoutMs;
    this.memoryBytes = memoryBytes;
  }

  get elapsedMs(): number {
    return performance.now() - this.startMs;
  }

  get remainingMs(): number {
    return this.timeoutMs - this.elapsedMs;
  }

  /** Counts a few microseconds of work. */
  spend(): void {
    if (++this.work % WORK_BETWEEN_CHECKS !== 0 || this.isLifted) return;
    const nowMs = performance.now();
    if (nowMs - this.startMs > this.timeoutMs) throw new CutShort('the time ran out; --timeout allows more');
    if (heapIsNearlyFull()) throw new CutShort(`Node's heap is nearly full; ${HEAP_ADVICE}`);
    if (nowMs < this.sliceEndMs) return;
    this.sliceEndMs = nowMs + SLICE_MS;
    this.pauseIsDue = true;
    this.reserve(0);
  }

  /** Counts work as `spend` does. Returns whether to let the event loop run now, so that Ctrl-C is heard. */
  takePause(): boolean {
    this.spend();
    const { pauseIsDue } = this;
    this.pauseIsDue = false;
    return pauseIsDue;
  }

  /** Ends the limits, so that a violation found within them can still be traced. */
  lift(): void {
    this.isLifted = true;
  }

  allocate(words: number): Int32Array {
    const bytes = words * Int32Array.BYTES_PER_ELEMENT;
    if (bytes >= MIB) this.reserve(bytes);
    try {
      return new Int32Array(words);
    } catch {
      throw new CutShort('the system has no more memory to give');
    }
  }

  private reserve(bytes: number): void {
    if (this.isLifted || process.memoryUsage.rss() + bytes <= this.memoryBytes) return;
    throw new CutShort(`it reached its ${Math.round(this.memoryBytes / MIB)} MB of memory; --max-memory allows more`);
  }
}

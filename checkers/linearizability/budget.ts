import { HEAP_ADVICE, heapIsNearlyFull } from '../../history/heap.ts';
import type { LinearizabilityOptions } from './types.ts';

type Limits = Pick<LinearizabilityOptions, 'maxSteps' | 'timeoutMs' | 'maxMegabytes'>;

const DEFAULT_MEGABYTES = 512;
const STEPS_PER_CLOCK_CHECK = 512;
const STEPS_PER_HEAP_CHECK = 32_768;

/** A budget throws this through the search. It is no Error, because nobody needs its stack trace. */
export class LimitReached {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

const ALLOWANCE_SPENT = new LimitReached('an attempt used up its share of the work');
const HEAP_FULL = new LimitReached(`the search ran short of memory; ${HEAP_ADVICE}`);

/** Counts the work of one check, and throws LimitReached past a limit. */
export class Budget {
  steps = 0;
  private readonly limits: Limits;
  private readonly endMs: number | undefined;
  private allowanceEnd = Infinity;
  private nextCheck = 0;
  private second: Budget | undefined;
  private nextHeapCheck = STEPS_PER_HEAP_CHECK;

  constructor(limits: Limits, endMs?: number) {
    this.limits = limits;
    this.endMs = endMs ?? (limits.timeoutMs === undefined ? undefined : performance.now() + limits.timeoutMs);
  }

  /** The shortcuts' budget. It has the same time limit but its own steps, so they take none from the exact search. */
  get spare(): Budget {
    this.second ??= new Budget(this.limits, this.endMs);
    return this.second;
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > this.nextCheck) this.check();
  }

  /** Declares how much the search holds at this moment. */
  hold(bytes: number): void {
    const megabytes = this.limits.maxMegabytes ?? DEFAULT_MEGABYTES;
    if (bytes > megabytes * 2 ** 20) throw new LimitReached(`the search reached its memory limit of ${megabytes} MB`);
  }

  /** Declares that the heap is about to grow by this much in one go. */
  reserve(bytes: number): void {
    if (bytes > 2 ** 20 && heapIsNearlyFull(bytes)) throw HEAP_FULL;
  }

  /** The result of `work`, or undefined if it needs more than `allowance` steps. */
  attempt<Result>(allowance: number, work: () => Result): Result | undefined {
    this.allowanceEnd = this.steps + allowance;
    try {
      return work();
    } catch (error) {
      if (error !== ALLOWANCE_SPENT) throw error;
      return undefined;
    } finally {
      this.allowanceEnd = Infinity;
    }
  }

  private check(): void {
    const { maxSteps = Infinity } = this.limits;
    if (this.steps > maxSteps) throw new LimitReached(`the search reached its limit of ${maxSteps} steps`);
    if (this.endMs !== undefined && performance.now() >= this.endMs) {
      throw new LimitReached('the search reached its time limit');
    }
    if (this.steps > this.nextHeapCheck) {
      if (heapIsNearlyFull()) throw HEAP_FULL;
      this.nextHeapCheck = this.steps + STEPS_PER_HEAP_CHECK;
    }
    this.nextCheck = Math.min(this.steps + STEPS_PER_CLOCK_CHECK, maxSteps);
    if (this.steps > this.allowanceEnd) throw ALLOWANCE_SPENT;
  }
}

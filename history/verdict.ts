import type { History } from './operation.ts';

/** `unknown` means that a limit was hit or that nothing was tested. It is never a guess. */
export type Verdict = 'valid' | 'invalid' | 'unknown';

/**
 * A `safety` violation stays one however the run goes on. A `liveness` violation is about what had to happen by the end
 * of the healed phase.
 */
export type ViolationKind = 'safety' | 'liveness';

export interface Violation {
  /** The property that broke, such as `agreement` or `linearizability`. */
  readonly property: string;
  /** Without a kind, later steps might repair the violation, as with convergence. So it must outlast a healed phase. */
  readonly kind?: ViolationKind;
  /** What went wrong, in words. */
  readonly message: string;
  /** Positions in the history, from 0, of the lines involved. The property broke at the last one listed. */
  readonly operations?: readonly number[];
  /** The step at which the run was stopped, for violations that the simulator itself sees. */
  readonly step?: number;
  /** The node whose handler was running then. */
  readonly node?: string;
  /** The stack trace of an exception. */
  readonly stack?: string;
  /** For an anomaly of transactions: the consistency models that forbid it, weakest first. */
  readonly rulesOut?: readonly string[];
  /** Transactions that must each come before the next, and the last before the first. */
  readonly cycle?: readonly CycleMember[];
}

/** A transaction of a cycle, and why it comes before the next. */
export interface CycleMember {
  /** What the reasons call it: T1, T2 and so on. */
  readonly name: string;
  readonly process: number | string;
  /** The positions of its invocation and, if it has one, its completion. */
  readonly operations: readonly number[];
  /** Its reads and writes, as text. */
  readonly steps: string;
  readonly edge: 'ww' | 'wr' | 'rw' | 'realtime';
  readonly key?: unknown;
  readonly reason: string;
}

export interface Judgement {
  readonly verdict: Verdict;
  readonly violations: readonly Violation[];
  /** Why the verdict is `unknown`. */
  readonly reason?: string;
}

/** History in, verdict out. */
export type Checker = (history: History) => Judgement;

export const VALID: Judgement = Object.freeze({ verdict: 'valid', violations: Object.freeze([]) });

export function judgementOf(violations: readonly Violation[]): Judgement {
  return violations.length === 0 ? VALID : { verdict: 'invalid', violations };
}

export function unknown(reason: string): Judgement {
  return { verdict: 'unknown', violations: [], reason };
}

/** Any violation makes the whole invalid; failing that, any doubt makes it unknown. */
export function combine(first: Judgement, second: Judgement): Judgement {
  if (second.verdict === 'valid') return first;
  if (first.verdict === 'valid') return second;
  if (first.verdict === 'unknown' && second.verdict === 'unknown') return first;
  return { verdict: 'invalid', violations: [...first.violations, ...second.violations] };
}

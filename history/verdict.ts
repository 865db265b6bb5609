import type { History } from './operation.ts';

/** `unknown` means that a limit was hit or that nothing was tested. It is never a guess. */
export type Verdict = 'valid' | 'invalid' | 'unknown';

export interface Violation {
  /** The property that broke, such as `agreement` or `linearizability`. */
  readonly property: string;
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

/** Whether a property is about what must happen by the end of the healed phase, rather than what must never happen. */
export function isLiveness(property: string): boolean {
  return property === 'termination' || property === 'delivery' || property === 'unseen';
}

const SAFETY = new Set([
  'agreement',
  'validity',
  'integrity',
  'voting',
  'linearizability',
  'strict-linearizability',
  'echo',
  'counter-bounds',
  'duplicate-ids',
  'unexpected-elements',
  'unexpected-key',
  'nil-balance',
  'wrong-total',
  'negative-value',
  ...['G0', 'G1c', 'G-single', 'G-nonadjacent', 'G2-item'].flatMap((cycle) => [cycle, `${cycle}-realtime`]),
  'G1a',
  'G1b',
  'internal',
  'lost-update',
  'duplicate-elements',
  'incompatible-order',
  'garbage-read',
  'altered-transaction',
  'inconsistent-offsets',
  'duplicate',
  'uncommitted-offset',
  'nonmonotonic-send',
  ...['poll-skip', 'nonmonotonic-poll'].flatMap((anomaly) => [anomaly, `int-${anomaly}`]),
  'exception',
  'determinism',
  'hang',
  'election-safety',
  'leader-completeness',
  'state-machine-safety',
]);

/**
 * Whether a property is known to stay broken however the run goes on. A user's own may be about how the run ends, as
 * convergence is, and can then be judged only after the healed phase.
 */
export function isSafety(property: string): boolean {
  return SAFETY.has(property);
}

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

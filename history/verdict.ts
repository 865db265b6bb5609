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
  return property === 'termination' || property === 'delivery';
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

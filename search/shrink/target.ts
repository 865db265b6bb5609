/** Which of a run's violations a shrink must keep, and what counts as the same failure. */
import { gravest } from '../../checkers/gravity.ts';
import { InputError } from '../../history/input-error.ts';
import type { Judgement, Violation } from '../../history/verdict.ts';

const UNSHRINKABLE = new Map([
  ['determinism', 'the protocol does not repeat itself, so no schedule pins the failure down. Mend that first'],
  ['hang', 'a handler never returned, and would hang every replay too. Its node and step are in the violation'],
]);

/** Why a run with these violations must not be replayed over and over, if it must not. */
export function obstacleTo(violations: readonly Violation[]): string | undefined {
  const property = violations.find((violation) => UNSHRINKABLE.has(violation.property))?.property;
  return property && `A ${property} violation cannot be shrunk: ${UNSHRINKABLE.get(property)}.`;
}

/** The violation to keep: that of `property`, or else the gravest. */
export function targetOf({ verdict, violations, reason }: Judgement, property?: string): Violation {
  const obstacle = obstacleTo(violations);
  if (obstacle) throw new InputError(obstacle);
  if (violations.length === 0) {
    const why = reason ? ` (${reason})` : '';
    throw new InputError(`This run is ${verdict}${why}, so there is nothing to shrink. Give a run that fails.`);
  }
  if (property === undefined) return gravest(violations)!;
  const chosen = violations.find((violation) => violation.property === property);
  if (chosen) return chosen;
  const broken = [...new Set(violations.map((violation) => violation.property))].join(', ');
  throw new InputError(`This run does not break "${property}". Choose from what it does break: ${broken}.`);
}

export function breaks({ violations }: Pick<Judgement, 'violations'>, target: Violation): boolean {
  return violations.some((violation) => isSameFailure(target, violation));
}

/** An exception counts as the same only if it was thrown from the same place. */
export function isSameFailure(target: Violation, other: Violation): boolean {
  return target.property === other.property && (target.property !== 'exception' || origin(target) === origin(other));
}

function origin({ stack }: Violation): string | undefined {
  return stack && /^\s+at .*/m.exec(stack)?.[0];
}

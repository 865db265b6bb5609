/** Refuses a malformed system, where the mistake would leave something unchecked and so let a bad protocol pass. */
import { InputError } from '../../history/input-error.ts';
import { isRecord, show } from '../../history/plain-data.ts';
import type { Checker, Judgement } from '../../history/verdict.ts';
import type { Role, System } from '../api/protocol.ts';

/** A plain protocol's system also has its name and description. */
const FIELDS =
  'name description roles workload checkers invariants facts sometimes faults links timeoutMs describe ballotOf'.split(
    ' ',
  );
const HANDLERS = ['message', 'timer', 'request'] as const;

export function checkShape(system: System): void {
  const { workload, checkers = [], invariants = {} } = system;
  const stranger = Object.keys(system).find((field) => !FIELDS.includes(field));
  if (stranger) throw new InputError(`A protocol has no field "${stranger}". Its fields are: ${FIELDS.join(', ')}.`);
  if (workload && ![workload.drive, workload.progressed].every(isSynchronous)) {
    throw new InputError(
      'The workload must be made by clientWorkload, consensusWorkload or defineWorkload, with no async function.',
    );
  }
  if (![checkers, workload?.checkers ?? []].every((list) => Array.isArray(list) && list.every(isSynchronous))) {
    throw new InputError('"checkers" must be a list of functions, and none of them async.');
  }
  if (!isRecord(invariants)) throw new InputError('"invariants" must be an object, with a function for each property.');
  for (const [name, invariant] of Object.entries(invariants)) {
    if (!isSynchronous(invariant))
      throw new InputError(`The invariant "${name}" must be a function, and not an async one.`);
  }
  for (const [name, role] of Object.entries(system.roles)) checkHandlers(name, role);
}

function isSynchronous(value: unknown): boolean {
  return typeof value === 'function' && value.constructor.name !== 'AsyncFunction';
}

function checkHandlers(role: string, { actor }: Role): void {
  for (const handler of HANDLERS.filter((name) => !actor[name])) {
    const lookalike = Object.keys(actor).find((name) => new RegExp(`^(on|handle)?${handler}s?$`, 'i').test(name));
    if (!lookalike || lookalike === handler) continue;
    throw new InputError(`The actor of "${role}" has "${lookalike}", which is never called. Name it "${handler}".`);
  }
}

export function guardedChecker(checker: Checker): Checker {
  return (history) => {
    const judgement: unknown = checker(history);
    if (isJudgement(judgement)) return judgement;
    throw new InputError(
      `A checker returned ${show(judgement)}. It must return { verdict, violations }, with violations exactly when the verdict is "invalid".`,
    );
  };
}

function isJudgement(value: unknown): value is Judgement {
  if (!isRecord(value) || !Array.isArray(value.violations)) return false;
  if (value.violations.length === 0) return value.verdict === 'valid' || value.verdict === 'unknown';
  const isViolation = (item: unknown): boolean =>
    isRecord(item) && typeof item.property === 'string' && typeof item.message === 'string';
  return value.verdict === 'invalid' && value.violations.every(isViolation);
}

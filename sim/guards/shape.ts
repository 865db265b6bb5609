/** Refuses a malformed system, where the mistake would leave something unchecked and so let a bad protocol pass. */

import { InputError } from '../../history/input-error.ts';
import { suggestion } from '../../history/nearest.ts';
import { isRecord, show } from '../../history/plain-data.ts';
import { changesNothing, checkKeys, checkMembers, type KnownKeys } from '../../history/unknown-keys.ts';
import type { Checker, Judgement } from '../../history/verdict.ts';
import type { Role, System } from '../api/protocol.ts';
import { KNOWN_FAULTS } from '../cluster/faults.ts';
import { WORKLOAD_KEYS } from './workload.ts';

/** A plain protocol's system also has its name and description. */
const FIELDS =
  'name description roles workload checkers invariants facts sometimes faults links timeoutMs describe decoders ballotOf'.split(
    ' ',
  );
const ROLE_KEYS: KnownKeys<Role> = {
  count: changesNothing,
  actor: changesNothing,
  id: changesNothing,
  immune: Boolean,
  onDemand: changesNothing,
};

export function checkShape(system: System): void {
  const { workload, checkers = [], invariants = {}, decoders = [] } = system;
  const stranger = Object.keys(system).find((field) => !FIELDS.includes(field));
  if (stranger) {
    throw new InputError(
      `A protocol has no field "${stranger}".${suggestion(stranger, FIELDS)} Its fields are: ${FIELDS.join(', ')}.`,
    );
  }
  const faults: unknown = system.faults ?? [];
  checkNames('fault', typeof faults === 'string' ? faults.split(/[\s,]+/) : faults, KNOWN_FAULTS);
  if (workload) checkMembers('The workload', workload, WORKLOAD_KEYS);
  if (workload && ![workload.drive, workload.progressed].every(isSynchronous)) {
    throw new InputError(
      'The workload must be made by clientWorkload, consensusWorkload or defineWorkload, with no async function.',
    );
  }
  if (![checkers, workload?.checkers ?? []].every((list) => Array.isArray(list) && list.every(isSynchronous))) {
    throw new InputError('"checkers" must be a list of functions, and none of them async.');
  }
  if (!Array.isArray(decoders) || !decoders.every(isSynchronous)) {
    throw new InputError('"decoders" must be a list of functions, and none of them async.');
  }
  if (!isRecord(invariants)) throw new InputError('"invariants" must be an object, with a function for each property.');
  for (const [name, invariant] of Object.entries(invariants)) {
    if (!isSynchronous(invariant))
      throw new InputError(`The invariant "${name}" must be a function, and not an async one.`);
  }
  for (const [name, role] of Object.entries(system.roles)) checkKeys(`The role "${name}"`, role, ROLE_KEYS);
}

/** Refuses anything but a list of known names. */
export function checkNames(what: string, names: unknown, known: readonly string[]): void {
  const choices = `List any of: ${known.join(', ')}.`;
  if (!Array.isArray(names)) throw new InputError(`The ${what}s must be a list, not ${show(names)}. ${choices}`);
  for (const name of names) {
    if (!known.includes(name))
      throw new InputError(`There is no ${what} ${show(name)}.${suggestion(name, known)} ${choices}`);
  }
}

function isSynchronous(value: unknown): boolean {
  return typeof value === 'function' && value.constructor.name !== 'AsyncFunction';
}

export function guardedChecker(checker: Checker, complete: (judgement: Judgement) => Judgement): Checker {
  return (history) => {
    const judgement: unknown = checker(history);
    if (isJudgement(judgement)) return complete(judgement);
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

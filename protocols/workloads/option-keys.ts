/** Looks for misspelt options of the general workloads. A slip matters unless it holds the default, or could not be meant. */
import { CHECKER_NAMES } from '../../checkers/choose-checker.ts';
import { checkModelKeys } from '../../checkers/models/keys.ts';
import { checkKeys, holdsFunction, isFilledList, isFunction } from '../../history/unknown-keys.ts';

export const DEFAULT_CLIENTS = 3;

const namesRole = (value: unknown): boolean => [value].flat().some((name) => typeof name === 'string');
const isCountBut = (usual: number) => (value: unknown) => Number.isInteger(value) && value !== usual;

const initial = (value: unknown): boolean => value !== undefined;

/** The options that only some models have. */
const MODEL_OPTIONS = new Map<unknown, object>([
  ['list-append', { consistencyModels: isFilledList }],
  ['rw-register', { consistencyModels: isFilledList }],
  ['bank', { initial, negativeBalances: (value: unknown) => value === true }],
  ['counter', { initial }],
  ['queue', { initial }],
]);

export function checkClientOptions(options: { readonly model?: unknown }): void {
  checkKeys('clientWorkload', options, {
    next: isFunction,
    model: (value: unknown) => CHECKER_NAMES.includes(value as string) || isFunction(Object(value).step),
    strict: (value: unknown) => value === true,
    ...(MODEL_OPTIONS.get(options.model) ?? {}),
    checkers: holdsFunction,
    clients: isCountBut(DEFAULT_CLIENTS),
    role: namesRole,
    patienceMs: (value: unknown) => typeof value === 'number',
  });
  checkModelKeys(options.model);
}

export function checkConsensusOptions(options: object): void {
  checkKeys('consensusWorkload', options, { proposers: namesRole, deciders: namesRole, values: isCountBut(1) });
}

export function checkConvergenceOptions(options: object): void {
  checkKeys('convergenceWorkload', options, {
    update: isFunction,
    read: (value: unknown) => typeof Object(value).f === 'string',
    includes: isFunction,
    same: isFunction,
    role: namesRole,
    clients: isCountBut(DEFAULT_CLIENTS),
    patienceMs: (value: unknown) => typeof value === 'number',
    checkers: holdsFunction,
  });
}

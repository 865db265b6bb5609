import { InputError } from '../../history/input-error.ts';
import { isRecord, type Json, show } from '../../history/plain-data.ts';
import { type FaultSettings, PARTITION_SHAPES, RATE_NAMES } from '../../nemesis/mix.ts';
import type { Options, Protocol } from '../../sim/api/protocol.ts';
import { FAULT_NAMES } from '../../sim/cluster/fault-counts.ts';

export const DEFAULT_MAX_STEPS = 1_000_000;
const LONGEST_MS = 2 ** 40;

/** Everything but the protocol and the seed that shapes a trial. */
export interface Settings {
  /** The protocol's options, such as `{ acceptors: 5 }`. Default: the protocol's own. */
  readonly options?: Options;
  /** Pins faults or switches them off. Default: each seed draws its own mix. */
  readonly faults?: FaultSettings;
  /** A run that makes this many steps is stopped, and is `unknown` unless it broke something. Default: 1,000,000. */
  readonly maxSteps?: number;
}

/** Every option of the protocol. `nodes` stands for `acceptors` in a protocol that has only those. */
export function resolveOptions(protocol: Protocol, chosen: Options): Options {
  const options: Record<string, Json> = { ...protocol.options };
  for (const [given, value] of Object.entries(chosen)) {
    if (value === undefined) continue;
    const name = optionName(protocol, given);
    if (name === undefined) {
      const known = Object.keys(protocol.options).join(', ') || 'none';
      throw new InputError(`${protocol.name} has no option "${given}". Its options are: ${known}.`);
    }
    const usual = protocol.options[name];
    if (usual !== null && typeof usual !== typeof value) {
      throw new InputError(
        `The option "${given}" takes a ${typeof usual}, such as ${show(usual)}, not ${show(value)}.`,
      );
    }
    options[name] = value;
  }
  return options;
}

/** The protocol's own name for an option, if it has one. */
export function optionName(protocol: Protocol, given: string): string | undefined {
  return [given, ...(given === 'nodes' ? ['acceptors'] : [])].find((name) => Object.hasOwn(protocol.options, name));
}

export function checkFaults(faults: FaultSettings): void {
  const known = [...RATE_NAMES, 'delayMs', 'durationMs', 'shapes', 'only'];
  if (!isRecord(faults as unknown))
    throw new InputError(`The faults must be an object with any of: ${known.join(', ')}.`);
  const stranger = Object.keys(faults).find((name) => !known.includes(name));
  if (stranger) throw new InputError(`There is no fault setting "${stranger}". Choose from: ${known.join(', ')}.`);
  for (const name of RATE_NAMES) {
    const rate = faults[name] ?? 0;
    if (typeof rate !== 'number' || !(rate >= 0 && rate <= 1)) {
      throw new InputError(`The ${name} rate must be a number from 0 to 1, such as 0.1, not ${show(rate)}.`);
    }
  }
  checkWhole('The delay in milliseconds', faults.delayMs ?? 1, 1, LONGEST_MS);
  checkWhole('The duration in milliseconds', faults.durationMs ?? 1, 1, LONGEST_MS);
  checkNames('fault', faults.only ?? [], FAULT_NAMES);
  checkNames('partition shape', faults.shapes ?? [], PARTITION_SHAPES);
}

export function checkWhole(what: string, value: number, least: number, most = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  const range = value > most ? `from ${least} to ${most}` : `of at least ${least}`;
  throw new InputError(`${what} must be a whole number ${range}, not ${show(value)}.`);
}

function checkNames(what: string, names: readonly string[], known: readonly string[]): void {
  const stranger = Array.isArray(names) ? names.find((name) => !known.includes(name)) : names;
  if (stranger === undefined) return;
  throw new InputError(`There is no ${what} ${show(stranger)}. List any of: ${known.join(', ')}.`);
}

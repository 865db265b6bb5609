// The settings that a user can give a trial, and the checks on their values.

import { InputError } from '../history/input-error.ts';
import { suggestion } from '../history/nearest.ts';
import { isRecord, show } from '../history/plain-data.ts';
import { type FaultSettings, PARTITION_SHAPES, RATE_NAMES, STRATEGY_NAMES } from '../nemesis/mix.ts';
import type { Options } from '../sim/api/protocol.ts';
import { KNOWN_FAULTS } from '../sim/cluster/faults.ts';
import { checkNames } from '../sim/guards/shape.ts';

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

export function checkFaults(faults: FaultSettings): void {
  const known = [...RATE_NAMES, 'delayMs', 'durationMs', 'shapes', 'only', 'strategy'];
  if (!isRecord(faults as unknown))
    throw new InputError(`The faults must be an object with any of: ${known.join(', ')}.`);
  const unknownName = Object.keys(faults).find((name) => !known.includes(name));
  if (unknownName)
    throw new InputError(
      `There is no fault setting "${unknownName}".${suggestion(unknownName, known)} Choose from: ${known.join(', ')}.`,
    );
  for (const name of RATE_NAMES) {
    const rate = faults[name] ?? 0;
    if (typeof rate !== 'number' || !(rate >= 0 && rate <= 1)) {
      throw new InputError(`The ${name} rate must be a number from 0 to 1, such as 0.1, not ${show(rate)}.`);
    }
  }
  checkWhole('The delay in milliseconds', faults.delayMs ?? 1, 1, LONGEST_MS);
  checkWhole('The duration in milliseconds', faults.durationMs ?? 1, 1, LONGEST_MS);
  checkNames('fault', faults.only ?? [], KNOWN_FAULTS);
  checkNames('strategy', faults.strategy === undefined ? [] : [faults.strategy], STRATEGY_NAMES);
  checkNames('partition shape', faults.shapes ?? [], PARTITION_SHAPES);
}

export function checkWhole(what: string, value: number, least: number, most = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  const range = value > most ? `from ${least} to ${most}` : `of at least ${least}`;
  throw new InputError(`${what} must be a whole number ${range}, not ${show(value)}.`);
}

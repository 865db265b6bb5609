/** Arbitraries for fast-check, as `squall-sim/fast-check`. */
import fc, { type Arbitrary } from 'fast-check';
import { type FaultSettings, PARTITION_SHAPES, RATE_NAMES } from '../nemesis/mix.ts';
import { FAULT_NAMES, FAULTS, type FaultName } from '../sim/cluster/faults.ts';
import { checkFaults } from '../trial/settings.ts';
import { checkOptions, refuse } from './arguments.ts';

export interface FaultArbitraryOptions {
  /** The faults that may be on. Default: all, which leaves out `torn`. */
  readonly only?: readonly FaultName[];
  /** The highest rate of any fault, from 0 to 1. Default: 0.3. */
  readonly maxRate?: number;
}

/** Seeds for `run`. They do not shrink, since a smaller seed is no simpler a run: `shrink` does that. */
export function seedArbitrary(): Arbitrary<number> {
  return fc.noShrink(fc.noBias(fc.maxSafeNat()));
}

/** Values for the `faults` of `run`, with every rate pinned. They shrink towards fewer and rarer faults. */
export function faultArbitrary(options: FaultArbitraryOptions = {}): Arbitrary<FaultSettings> {
  checkOptions('faultArbitrary', options, ['only', 'maxRate']);
  const { only = FAULT_NAMES, maxRate = 0.3 } = options;
  checkFaults({ only });
  const idle = only.includes('crash') ? undefined : only.find((name) => FAULTS[name].needsCrash);
  if (idle) refuse('"only"', `a list that has crash if it has ${idle}`, only);
  if (typeof maxRate !== 'number' || !(maxRate >= 0 && maxRate <= 1)) refuse('"maxRate"', 'from 0 to 1', maxRate);
  const rate = fc.nat(Math.floor(maxRate * 1000)).map((thousandths) => thousandths / 1000);
  const drawn = fc.record({
    on: fc.subarray([...only]),
    rates: fc.tuple(...RATE_NAMES.map(() => rate)),
    shapes: fc.subarray([...PARTITION_SHAPES], { minLength: 1 }),
  });
  return drawn.map(({ on, rates, shapes }) => {
    const pins = RATE_NAMES.map((name, at) => [name, rates[at]] as const);
    const crashes = on.includes('crash') && rates[RATE_NAMES.indexOf('crash')]! > 0;
    return {
      only: on.filter((name) => crashes || !FAULTS[name].needsCrash),
      ...Object.fromEntries(pins.filter(([name]) => on.includes(name === 'tail' ? 'delay' : name))),
      ...(on.includes('partition') && { shapes }),
    };
  });
}

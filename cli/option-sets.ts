/** For `compare`, `soak` and `worker`, an option that is given several values is tried with each. */
import { InputError } from '../history/input-error.ts';
import type { Options } from '../sim/api/protocol.ts';
import { SIZE_OPTIONS } from '../trial/command-line.ts';
import { type Flags, optionsOf } from './flags.ts';

const MOST_SETS = 32;

/** Every combination of the values given. */
export function optionSetsOf(flags: Flags): Options[] {
  const valuesOf = (flag: string): unknown[] => [...new Set([flags[flag] ?? []].flat())];
  const nameOf = (pair: unknown): string => String(pair).split('=')[0]!;
  let chosen: Flags[] = [{ ...flags, set: [] }];
  const branch = (values: unknown[], choose: (before: Flags, value: unknown) => Flags): void => {
    if (values.length > 0) chosen = chosen.flatMap((before) => values.map((value) => choose(before, value)));
    if (chosen.length > MOST_SETS) {
      throw new InputError(`The repeated options make more than ${MOST_SETS} combinations. Give fewer values.`);
    }
  };
  for (const size of SIZE_OPTIONS) branch(valuesOf(size), (before, value) => ({ ...before, [size]: value }));
  for (const name of new Set(valuesOf('set').map(nameOf))) {
    const pairs = valuesOf('set').filter((pair) => nameOf(pair) === name);
    branch(pairs, (before, pair) => ({ ...before, set: [before.set, pair].flat() }));
  }
  return chosen.map(optionsOf);
}

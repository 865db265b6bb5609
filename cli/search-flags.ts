/** The flags of the commands that run many seeds: `compare`, `soak`, `merge` and `worker`. */
import type { Argv } from 'yargs';
import { InputError } from '../history/input-error.ts';
import type { SoakOptions } from '../search/soak/soak.ts';
import { type Flags, faultsOf, numberOf, valueFlag } from './flags.ts';
import { optionSetsOf } from './option-sets.ts';

export const WORKERS_FLAG = valueFlag('Threads to run seeds on [default: one for each core]');
export const BASELINE_FLAG = valueFlag("An earlier soak's folder; failures that it did not have are marked as new");

export function withProtocols<Known>(yargs: Argv<Known>): Argv<Known> {
  yargs.positional('protocol', { type: 'string', describe: 'Built-in names, or paths of modules', default: undefined });
  return yargs;
}

export function protocolsOf(flags: Flags): string[] {
  const protocols = [flags.protocol].flat().map(String);
  // A Redis URL is refused here, since the error for a missing file would repeat the password.
  if (protocols.some((word) => /^rediss?:/i.test(word))) throw new InputError('Put --queue before the Redis URL.');
  return protocols;
}

/** What `compare` and `soak` share. */
export function searchOf(flags: Flags): SoakOptions {
  return {
    protocols: protocolsOf(flags),
    seeds: numberOf(flags, 'seeds'),
    fromSeed: numberOf(flags, 'from-seed'),
    workers: numberOf(flags, 'workers'),
    faults: faultsOf(flags),
    optionSets: optionSetsOf(flags),
    maxSteps: numberOf(flags, 'max-steps'),
  };
}

import type { Argv } from 'yargs';
import type { CompareOptions } from '../search/soak/compare.ts';
import { type Flags, numberOf, settingsOf, valueFlag } from './flags.ts';

export const WORKERS_FLAG = valueFlag('Threads to run seeds on [default: one for each core]');

export function withProtocols<Known>(yargs: Argv<Known>): Argv<Known> {
  yargs.positional('protocol', { type: 'string', describe: 'Built-in names, or paths of modules', default: undefined });
  return yargs;
}

export function protocolsOf(flags: Flags): string[] {
  return [flags.protocol].flat().map(String);
}

/** What `compare` and `soak` share. */
export function searchOf(flags: Flags): Omit<CompareOptions, 'onProgress'> {
  return {
    protocols: protocolsOf(flags),
    seeds: numberOf(flags, 'seeds'),
    fromSeed: numberOf(flags, 'from-seed'),
    workers: numberOf(flags, 'workers'),
    ...settingsOf(flags),
  };
}

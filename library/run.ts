import { copy } from '../history/plain-data.ts';
import type { Protocol } from '../sim/api/protocol.ts';
import type { Experiment } from '../trial/experiment.ts';
import { freshSeed, repeatedTrial } from '../trial/recorded-seed.ts';
import { checkOptions, experimentOf, SETTINGS, seedOf } from './arguments.ts';
import { type PlannedTrial, record } from './recording.ts';
import { quickRun } from './run/quick-run.ts';
import type { Run, RunOptions } from './types.ts';

/**
 * Runs one seed of a protocol, or of the built-in one of that name. The seed is run twice, so that a protocol that
 * does not repeat itself is caught.
 */
export function run(protocol: Protocol | string, options: RunOptions = {}): Run {
  checkOptions('run', options, ['seed', ...SETTINGS, 'out']);
  // The seed may be run again long after this call, when the caller has changed its object.
  const planned = planRun(experimentOf(protocol, { ...options, faults: copy(options.faults) }), options.seed);
  const quick = options.out === undefined ? quickRun(planned.experiment, planned.seed) : undefined;
  return quick ?? record(planned, options.out);
}

/** The trial behind both `run` and `squall run`. Without a seed, it draws a fresh one. */
export function planRun(experiment: Experiment, given?: string | number): PlannedTrial & { readonly seed: string } {
  const seed = seedOf(given ?? freshSeed());
  return { experiment, origin: 'seed', seed, play: (sinks) => repeatedTrial(experiment, seed, sinks) };
}

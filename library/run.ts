import { copy } from '../history/plain-data.ts';
import type { Protocol } from '../sim/api/protocol.ts';
import type { Experiment } from '../trial/experiment.ts';
import { freshSeed, repeatSeed } from '../trial/seed.ts';
import { checkOptions, experimentOf, SETTINGS, seedOf } from './arguments.ts';
import { type PlannedTrial, record } from './recording.ts';
import type { Run, RunOptions } from './types.ts';

/**
 * Runs one seed of a protocol, or of the built-in one of that name. The seed is run twice, so that a protocol that
 * does not repeat itself is caught.
 */
export function run(protocol: Protocol | string, options: RunOptions = {}): Run {
  checkOptions('run', options, ['seed', ...SETTINGS, 'out']);
  // The result keeps the faults for later replays, by which time the caller may have changed its object.
  const experiment = experimentOf(protocol, { ...options, faults: copy(options.faults) });
  return record(planRun(experiment, seedOf(options.seed ?? freshSeed())), options.out);
}

export function planRun(experiment: Experiment, seed: string): PlannedTrial {
  return { experiment, origin: 'seed', seed, play: (sinks) => repeatSeed(experiment, seed, sinks)[0] };
}

import { shrinkSchedule } from '../search/shrink/index.ts';
import { freshSeed, repeatedTrial } from '../search/trial/recorded-seed.ts';
import { replayTrial } from '../search/trial/trial.ts';
import type { Protocol } from '../sim/api/protocol.ts';
import { checkOptions, experimentOf, refuse, SETTINGS, seedOf } from './arguments.ts';
import { record } from './recording.ts';
import { scriptOf } from './script.ts';
import type { ReplayOptions, Run, RunOptions, Schedule, ShrinkOptions } from './types.ts';

/**
 * Runs one seed of a protocol, or of the built-in one of that name. The seed is run twice, so that a protocol that
 * does not repeat itself is caught.
 */
export function run(protocol: Protocol | string, options: RunOptions = {}): Run {
  checkOptions('run', options, ['seed', ...SETTINGS, 'out']);
  const experiment = experimentOf(protocol, options);
  const seed = seedOf(options.seed ?? freshSeed());
  return record(experiment, { origin: 'seed', seed, out: options.out }, (sinks) =>
    repeatedTrial(experiment, seed, sinks),
  );
}

/** Follows a schedule, which may be another protocol's. Steps that do not apply are listed in `skipped`. */
export function replay(protocol: Protocol | string, schedule: Schedule, options: ReplayOptions = {}): Run {
  checkOptions('replay', options, ['options', 'maxSteps', 'out']);
  const { experiment, steps, seed } = scriptOf(protocol, schedule, options);
  return record(experiment, { origin: 'replay', seed, out: options.out }, (sinks) =>
    replayTrial(experiment, steps, sinks),
  );
}

/** The smallest run found that breaks the same property. Throws an InputError if the schedule breaks nothing. */
export function shrink(protocol: Protocol | string, schedule: Schedule, options: ShrinkOptions = {}): Run {
  checkOptions('shrink', options, ['property', 'timeoutMs', 'options', 'maxSteps', 'out']);
  const { property, timeoutMs = Infinity, out } = options;
  if (typeof timeoutMs !== 'number' || !(timeoutMs >= 0)) refuse('"timeoutMs"', 'a length of time', timeoutMs);
  const { experiment, steps, seed } = scriptOf(protocol, schedule, options);
  const shrunk = shrinkSchedule(experiment, steps, { property, timeoutMs });
  return record(experiment, { origin: 'shrink', seed, out }, (sinks) => replayTrial(experiment, shrunk.steps, sinks));
}

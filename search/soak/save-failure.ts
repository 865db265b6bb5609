import type { Experiment } from '../experiment.ts';
import { recordSeed } from '../recorded-seed.ts';
import { recordMishap } from './pool/mishap.ts';
import type { KeepTask, ResultOf } from './pool/tasks.ts';

/** Runs in a thread of the pool, since any run that a shrinker tries may loop. */
export function saveFailure(experiment: Experiment, { seed, dir, mishap }: KeepTask): ResultOf<KeepTask> {
  const { record } = mishap ? recordMishap(experiment, seed, mishap, { dir }) : recordSeed(experiment, seed, { dir });
  return record;
}

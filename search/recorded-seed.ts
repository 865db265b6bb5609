import { randomInt } from 'node:crypto';
import type { Sinks } from '../sim/recorder.ts';
import type { Experiment } from './experiment.ts';
import { type Destination, type SavedRun, saveRun } from './saved-run.ts';
import { fingerprintOf, runTrial, type Trial } from './trial.ts';

/** A seed that is unlikely to have been used, and still short enough to type. */
export function freshSeed(): number {
  return randomInt(1e9, 1e12);
}

/** Runs a seed twice, the second time into `sinks`. Two runs that differ are a `determinism` violation. */
export function repeatedTrial(experiment: Experiment, seed: string, sinks?: Sinks): Trial {
  const first = fingerprintOf(runTrial(experiment, seed));
  const trial = runTrial(experiment, seed, sinks);
  if (fingerprintOf(trial) === first) return trial;
  const violation = { property: 'determinism', message: `two runs of seed ${seed} differed` };
  return { ...trial, verdict: 'invalid', reason: undefined, violations: [...trial.violations, violation] };
}

export function recordSeed(experiment: Experiment, seed: string, destination: Destination): SavedRun {
  return saveRun(experiment, { origin: 'seed', seed }, destination, (sinks) => repeatedTrial(experiment, seed, sinks));
}

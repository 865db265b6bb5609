// Decides which seeds of a search run under full guards. The others run under light ones, which give the same run.
import type { Experiment } from './experiment.ts';
import { runTrial, type Trial } from './trial.ts';

const FIRST_GUARDED = 8;
/** Within a test's default number of seeds the sample is denser. */
const EARLY_SEEDS = 300;
const EARLY_GUARDED_EVERY = 20;
const GUARDED_EVERY = 100;

/** `runTrial` for the seed at `place` in a search, from 0. A failure is run again, so that full guards can name its cause. */
export function searchTrial(experiment: Experiment, seed: string, place: number, messageTypes?: Set<string>): Trial {
  const { guards } = experiment;
  if (!guards) return runTrial(experiment, seed, undefined, messageTypes);
  const play = (played: Experiment): Trial => runTrial(played, seed, undefined, messageTypes);
  const light = isSampled(place) ? undefined : experiment.lightly(play);
  if (light?.violations.length === 0) return light;
  const full = guards.during(() => play(experiment));
  // A protocol that does not repeat itself may fail only once.
  return full.violations.length === 0 && light ? light : full;
}

function isSampled(place: number): boolean {
  return place < FIRST_GUARDED || place % (place < EARLY_SEEDS ? EARLY_GUARDED_EVERY : GUARDED_EVERY) === 0;
}

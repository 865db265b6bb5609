// Decides which seeds of a search run under full guards. The others run under light ones, which give the same run.
import type { Experiment } from './experiment.ts';
import { runTrial, type Trial } from './trial.ts';

const FIRST_GUARDED = 8;
/** The sample thins out as a search goes on. It is densest within a test's default number of seeds. */
const SAMPLES = [
  { below: 300, every: 20 },
  { below: 3000, every: 100 },
  { below: Infinity, every: 500 },
];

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
  return place < FIRST_GUARDED || place % SAMPLES.find(({ below }) => place < below)!.every === 0;
}

// A search gives full guards to a sample of its seeds. The others run under light ones, which give the same run.
import { type Experiment, lightly } from './experiment.ts';
import { runSeed, type SeedRuns } from './seed.ts';

const FIRST_GUARDED = 8;
/** The sample thins out as a search goes on. It is densest within a test's default number of seeds. */
const SAMPLES = [
  { below: 300, every: 20 },
  { below: 3000, every: 100 },
  { below: Infinity, every: 500 },
];

/** Runs the seed at `place` in a search, from 0. A failure is run again, so that full guards can name its cause. */
export function searchSeed(experiment: Experiment, seed: string, place: number, messageTypes?: Set<string>): SeedRuns {
  const { guards } = experiment;
  if (!guards) return runSeed(experiment, seed, messageTypes);
  const play = (played: Experiment): SeedRuns => runSeed(played, seed, messageTypes);
  const light = isSampled(place) ? undefined : lightly(experiment, play);
  if (light?.[0].violations.length === 0) return light;
  const full = guards.during(() => play(experiment));
  // A protocol that does not repeat itself may fail only once.
  return full[0].violations.length === 0 && light ? light : full;
}

function isSampled(place: number): boolean {
  return place < FIRST_GUARDED || place % SAMPLES.find(({ below }) => place < below)!.every === 0;
}

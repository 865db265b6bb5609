import { InputError } from '../../history/input-error.ts';
import type { HealingOptions } from '../../sim/healing/healed-phase.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import { type Experiment, following } from '../../trial/experiment.ts';
import { type ReplaySource, refuseToOverwrite } from '../../trial/replay-source.ts';
import { type Destination, type SavedRun, saveRun } from '../../trial/saved-run.ts';
import { repeatSeed } from '../../trial/seed.ts';
import { replayTrial } from '../../trial/trial.ts';
import { type ShrinkOptions, type Shrunk, shrinkUntil, timed } from './index.ts';
import { recordReplay } from './original.ts';
import { targetOf } from './target.ts';

export interface ShrunkRun extends SavedRun {
  readonly shrunk: Shrunk;
}

/** Shrinks a saved run or a schedule, and saves the result, which is the best so far if `signal` is aborted. */
export async function shrinkSource(
  signal: Pick<AbortSignal, 'aborted'>,
  experiment: Experiment,
  source: ReplaySource,
  destination: Destination,
  options: ShrinkOptions = {},
): Promise<ShrunkRun> {
  const { record, steps } = source;
  refuseToOverwrite(source, destination.dir);
  const played = timed(() => recordReplay(experiment, steps));
  if (record?.verdict === 'invalid') {
    const { property } = targetOf(record);
    if (played.trial.violations.length === 0) {
      throw new InputError(
        `${source.dir} broke ${property} when it was recorded, but does not fail on ${experiment.protocol.name} as it is now. ` +
          'There is nothing to shrink; "replay" shows where it goes another way. If the code is the same, it keeps state between runs.',
      );
    }
  }
  const shrunk = await shrinkUntil(signal, experiment, steps, { ...options, played });
  return saveShrunk(experiment, shrunk, record?.seed, destination);
}

/** The schedule of a failing seed. Throws an InputError if the seed passes, or if its failure cannot be shrunk. */
export function failingSchedule(experiment: Experiment, seed: string): Step[] {
  const steps: Step[] = [];
  targetOf(repeatSeed(experiment, seed, { schedule: (step) => steps.push(step) })[0]);
  return steps;
}

/** The shrinker has just seen the failure outlast a whole healed phase. None of that is recorded, so its longest part can go. */
export function healingFor(steps: readonly Step[]): HealingOptions {
  const last = steps.at(-1);
  return { skipsGracePeriod: last?.do === 'settle' && last.confirms };
}

/** `seed` is that of the run that was shrunk, if it had one. */
export function saveShrunk(
  experiment: Experiment,
  shrunk: Shrunk,
  seed: string | undefined,
  destination: Destination,
): ShrunkRun {
  const provenance = { origin: 'shrink' as const, seed };
  const followed = following(experiment, shrunk.asWritten);
  const saved = saveRun(followed, provenance, destination, (sinks) =>
    replayTrial(followed, shrunk.steps, sinks, healingFor(shrunk.steps)),
  );
  return { ...saved, shrunk };
}

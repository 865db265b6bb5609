import { writeReport } from '../../report/page/write.ts';
import { afterDryRun, callWatched } from '../../search/pool/dry-run.ts';
import { lostRunText } from '../../search/pool/lost-run.ts';
import type { Watched } from '../../search/pool/tasks.ts';
import type { ShrinkOptions } from '../../search/shrink/index.ts';
import { type ShrunkRun, shrinkSource } from '../../search/shrink/save-shrunk.ts';
import type { Experiment } from '../../search/trial/experiment.ts';
import { recordReplay } from '../../search/trial/replay.ts';
import type { ReplaySource } from '../../search/trial/replay-source.ts';
import type { SavedRun } from '../../search/trial/saved-run.ts';

interface Job {
  readonly source: ReplaySource;
  readonly dir: string;
  readonly options: ShrinkOptions;
}

/** A run that is saved whole, and why. */
interface Unshrunk extends SavedRun {
  readonly obstacle: string;
}

/** Shrinks a run and writes its report. Any schedule that is tried may loop, so a user's protocol is watched. */
export async function shrinkWatched(
  signal: AbortSignal,
  experiment: Experiment,
  job: Job,
): Promise<ShrunkRun | Unshrunk> {
  const { source, dir } = job;
  const safe = await afterDryRun(experiment, source.steps);
  let obstacle = 'A run that never returns cannot be shrunk';
  if (safe === experiment) {
    const outcome = await callWatched<typeof shrink>(new URL(import.meta.url), experiment, job, signal);
    if (!outcome) return shrink({ experiment, signal }, job);
    if ('result' in outcome) return outcome.result;
    obstacle = `On a shorter schedule, ${lostRunText(outcome.lostRun)}. Mend that first`;
  }
  return { ...recordReplay(safe, source, { dir, decorate: writeReport }), obstacle };
}

export default function shrink(watched: Pick<Watched, 'experiment' | 'signal'>, job: Job): Promise<ShrunkRun> {
  const { source, dir, options } = job;
  return shrinkSource(watched.signal, watched.experiment, source, { dir, decorate: writeReport }, options);
}

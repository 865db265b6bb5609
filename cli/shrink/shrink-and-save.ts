/**
 * What `squall shrink` does. Any schedule that the shrinker tries may send a user's protocol into a loop, so the
 * search runs in a watched thread. If it hangs, the run is saved whole.
 */

import { saveReplay } from '../../library/replay.ts';
import { writeReport } from '../../report/run/page.ts';
import { afterDryRun, callWatched } from '../../search/pool/dry-run.ts';
import { lostRunText } from '../../search/pool/lost-run.ts';
import type { Watched } from '../../search/pool/tasks.ts';
import type { ShrinkOptions } from '../../search/shrink/index.ts';
import { type ShrunkRun, shrinkSource } from '../../search/shrink/save-shrunk.ts';
import { folderFor } from '../../store/run/default-folder.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { experimentFor, openSource, type ReplaySource } from '../../trial/replay-source.ts';
import type { SavedRun } from '../../trial/saved-run.ts';
import type { Interruptible } from '../interruption.ts';

interface Job {
  readonly source: ReplaySource;
  readonly dir: string;
  readonly options: ShrinkOptions;
}

/** A run that is saved whole, and why. */
interface Unshrunk extends SavedRun {
  readonly obstacle: string;
}

export interface ShrinkRequest extends Pick<ShrinkOptions, 'property' | 'timeoutMs'> {
  /** A run's folder, or a schedule file. */
  readonly run: string;
  /** Default: the one recorded. */
  readonly protocol?: string;
  readonly out?: string;
  readonly interruptible: Interruptible;
}

export async function shrinkAndSave(
  request: ShrinkRequest,
): Promise<{ source: ReplaySource; saved: ShrunkRun | Unshrunk }> {
  const { property, timeoutMs } = request;
  const source = openSource(request.run);
  const experiment = await experimentFor(source, request.protocol);
  const dir = request.out ?? folderFor(experiment, `${source.label}-shrunk`);
  const job = { source, dir, options: { property, timeoutMs } };
  return { source, saved: await request.interruptible((signal) => shrinkWatched(signal, experiment, job)) };
}

async function shrinkWatched(signal: AbortSignal, experiment: Experiment, job: Job): Promise<ShrunkRun | Unshrunk> {
  const { source, dir } = job;
  const safe = await afterDryRun(experiment, source.steps);
  let obstacle = 'A run that never returns cannot be shrunk';
  if (safe === experiment) {
    const outcome = await callWatched<typeof shrink>(new URL(import.meta.url), experiment, job, signal);
    if (!outcome) return shrink({ experiment, signal }, job);
    if ('result' in outcome) return outcome.result;
    obstacle = `On a shorter schedule, ${lostRunText(outcome.lostRun)}. Mend that first`;
  }
  return { ...saveReplay(safe, source, dir), obstacle };
}

/** The watched thread calls this. A built-in protocol is trusted, so for one of those the main thread does. */
export default function shrink(watched: Pick<Watched, 'experiment' | 'signal'>, job: Job): Promise<ShrunkRun> {
  const { source, dir, options } = job;
  return shrinkSource(watched.signal, watched.experiment, source, { dir, decorate: writeReport }, options);
}

/**
 * What `squall shrink` does. Any schedule that the shrinker tries may send a user's protocol into a loop, so the
 * search runs in a watched thread. If it hangs, the run is saved whole.
 */
import { saveReplay } from '../../library/replay.ts';
import { writeReport } from '../../report/run/page.ts';
import * as text from '../../report/run/text.ts';
import { afterDryRun, callWatched } from '../../search/pool/dry-run.ts';
import { lostRunText } from '../../search/pool/lost-run.ts';
import type { Watched } from '../../search/pool/tasks.ts';
import { clockMs, type ShrinkOptions } from '../../search/shrink/index.ts';
import { type ShrunkRun, shrinkSource } from '../../search/shrink/save-shrunk.ts';
import { folderFor } from '../../store/run/default-folder.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { experimentFor, openSource, type ReplaySource } from '../../trial/replay-source.ts';
import type { SavedRun } from '../../trial/saved-run.ts';
import { durationOf, type Flags, folderOf, textOf } from '../flags.ts';
import { interruptible } from '../interruption.ts';
import { exitWith, print, printJson, warn } from '../output.ts';

interface Job {
  readonly source: ReplaySource;
  readonly dir: string;
  readonly options: ShrinkOptions;
}

/** A run that is saved whole, and why. */
interface Unshrunk extends SavedRun {
  readonly obstacle: string;
}

export async function shrink(flags: Flags): Promise<void> {
  const timeoutMs = durationOf(flags, 'timeout');
  const run = textOf(flags, 'run')!;
  const protocol = textOf(flags, 'protocol');
  const out = folderOf(flags);
  const options = { property: textOf(flags, 'property'), timeoutMs, startedMs: clockMs() };
  const source = openSource(run);
  const experiment = await experimentFor(source, protocol);
  const job = { source, dir: out ?? folderFor(experiment, `${source.label}-shrunk`), options };
  // Only the search catches Ctrl-C, so that it still ends the process while a user's module is loading.
  const saved = await interruptible((signal) => shrinkWatched(signal, experiment, job));
  exitWith(saved.record.verdict);
  if ('obstacle' in saved) {
    warn(`${saved.obstacle}. The run is saved whole.`);
    if (flags.json) printJson({ ...text.runJson(saved), minimal: false });
    else print([...text.runLines(saved, `replaying ${source.dir ?? source.file}`), ...text.tallyLines(saved)]);
    return;
  }
  const { originalSteps, property, cutShort, isLegal } = saved.shrunk;
  if (!isLegal) warn(text.ILLEGAL_SHRUNK_TEXT);
  if (cutShort) warn(text.cutShortText(cutShort));
  if (flags.json) printJson({ ...text.runJson(saved), property, originalSteps, minimal: !cutShort });
  else print([...text.shrunkLines(saved, source.dir ?? source.file), '', ...text.tallyLines(saved)]);
}

async function shrinkWatched(signal: AbortSignal, experiment: Experiment, job: Job): Promise<ShrunkRun | Unshrunk> {
  const { source, dir } = job;
  const outcome = await callWatched<typeof runJob>(new URL(import.meta.url), experiment, job, signal);
  if (!outcome) return runJob({ experiment, signal }, job);
  if ('result' in outcome) return outcome.result;
  const safe = await afterDryRun(experiment, source.steps);
  const obstacle =
    safe === experiment
      ? `On a shorter schedule, ${lostRunText(outcome.lostRun)}. Mend that first`
      : 'A run that never returns cannot be shrunk';
  return { ...saveReplay(safe, source, dir), obstacle };
}

/** The watched thread calls this. A built-in protocol is trusted, so for one of those the main thread does. */
export default function runJob(watched: Pick<Watched, 'experiment' | 'signal'>, job: Job): Promise<ShrunkRun> {
  const { source, dir, options } = job;
  return shrinkSource(watched.signal, watched.experiment, source, { dir, decorate: writeReport }, options);
}

import { InputError } from '../../history/input-error.ts';
import type { Recording } from '../../report/diagram/build.ts';
import { openRecording } from '../../report/diagram/scenes.ts';
import { writeReport } from '../../report/page/write.ts';
import { recordingOf } from '../../report/run/recording.ts';
import { contrastLines } from '../../report/story/contrast-text.ts';
import { afterDryRun } from '../../search/pool/dry-run.ts';
import type { Experiment } from '../../search/trial/experiment.ts';
import { recordReplay } from '../../search/trial/replay.ts';
import { experimentFor, type ReplaySource } from '../../search/trial/replay-source.ts';
import type { SavedRun } from '../../search/trial/saved-run.ts';
import { isMissingModule } from '../../store/module-path.ts';
import { readRunRecord } from '../../store/run/record.ts';

interface Replay extends SavedRun {
  /** The run that was followed, if this one ran on another protocol, or on one that has changed since. */
  readonly original: Recording | undefined;
}

/** Follows `source`, and saves the result with a report that sets it beside the original where the two differ. */
export async function replayWithReport(experiment: Experiment, source: ReplaySource, dir: string): Promise<Replay> {
  const isOther = (source.record ?? source.header)?.protocol !== experiment.spec.protocol;
  const ofSchedule = isOther && !source.record ? await ownRunOf(source) : undefined;
  let original: Recording | undefined;
  const decorate = (folder: string): void => {
    const { name, fingerprint } = readRunRecord(folder);
    const isNew = isOther || source.record?.fingerprint !== fingerprint;
    original = ofSchedule ?? (isNew ? savedRunOf(source) : undefined);
    if (original?.name === name) original = { ...original, name: `${name} as recorded` };
    writeReport(folder, { against: original });
  };
  return { ...recordReplay(await afterDryRun(experiment, source.steps), source, { dir, decorate }), original };
}

/** Where a replay parts from the original. */
export function divergenceLines({ dir, original }: Replay): string[] {
  return original ? ['', ...contrastLines(original, openRecording(dir))] : [];
}

/** A replay needs only the schedule, and is the way to mend a trace. So one that cannot be read is passed over. */
function savedRunOf({ dir }: ReplaySource): Recording | undefined {
  if (dir === undefined) return undefined;
  try {
    const recording = openRecording(dir);
    for (const _ of recording.trace());
    return recording;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

async function ownRunOf(source: ReplaySource): Promise<Recording | undefined> {
  const protocol = source.header?.protocol;
  if (!protocol || isMissingModule(protocol)) return undefined;
  return recordingOf(await afterDryRun(await experimentFor(source), source.steps), source.steps);
}

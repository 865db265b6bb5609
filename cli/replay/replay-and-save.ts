/**
 * What `squall replay` does. It follows a saved schedule and saves the new run. If the protocol is another one, or has
 * changed, the report draws the new run beside the original.
 */
import { InputError } from '../../history/input-error.ts';
import { saveReplay } from '../../library/replay.ts';
import type { Recording } from '../../report/diagram/build.ts';
import { openRecording } from '../../report/diagram/scenes.ts';
import { writeReport } from '../../report/run/page.ts';
import { afterDryRun } from '../../search/pool/dry-run.ts';
import type { Options } from '../../sim/api/protocol.ts';
import { withSettle } from '../../sim/recording/schedule.ts';
import { isMissingModule } from '../../store/module-path.ts';
import { folderFor } from '../../store/run/default-folder.ts';
import { readRunRecord } from '../../store/run/record.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { experimentFor, openSource, type ReplaySource } from '../../trial/replay-source.ts';
import type { SavedRun } from '../../trial/saved-run.ts';
import { traceSchedule } from './trace-schedule.ts';

interface Replay extends SavedRun {
  /** The run that was followed, if this one ran on another protocol, or on one that has changed since. */
  readonly original: Recording | undefined;
}

export interface ReplayRequest {
  /** A run's folder, or a schedule file. */
  readonly run: string;
  /** Default: the one recorded. */
  readonly protocol?: string;
  readonly options: Options;
  /** Default: the one recorded. */
  readonly maxSteps?: number;
  /** Ends every fault after the schedule's last step, and runs on to a verdict. */
  readonly settle?: boolean;
  readonly out?: string;
}

export interface SavedReplay extends Replay {
  readonly source: ReplaySource;
  /** True if the same protocol and options no longer give the run that was recorded. */
  readonly hasChanged: boolean;
}

export async function replayAndSave(request: ReplayRequest): Promise<SavedReplay> {
  const { run, protocol, options, maxSteps, settle, out } = request;
  const opened = openSource(run);
  const source = settle ? { ...opened, steps: withSettle(opened.steps) } : opened;
  const experiment = await experimentFor(source, protocol, { options, maxSteps });
  const dir = out ?? folderFor(experiment, `${source.label}-replay`);
  const saved = await replayWithReport(experiment, source, dir);
  const isSameSystem =
    source.record?.protocol === saved.record.protocol &&
    Object.keys(options).length === 0 &&
    maxSteps === undefined &&
    source.steps === opened.steps;
  // The line that --settle adds is not in the file, and is skipped only if the run has already ended.
  const trial = { ...saved.trial, skipped: saved.trial.skipped.filter(({ index }) => index < opened.steps.length) };
  return {
    ...saved,
    trial,
    source: opened,
    hasChanged: isSameSystem && source.record?.fingerprint !== saved.record.fingerprint,
  };
}

/** Follows `source`, and saves the result with a report that sets it beside the original where the two differ. */
async function replayWithReport(experiment: Experiment, source: ReplaySource, dir: string): Promise<Replay> {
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
  return { ...saveReplay(await afterDryRun(experiment, source.steps), source, dir, decorate), original };
}

/** The original run, or undefined if its trace is damaged. That is no error, since a replay is how a trace is mended. */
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

/** A bare schedule has no trace to compare with, so this makes one on the protocol that it names. */
async function ownRunOf(source: ReplaySource): Promise<Recording | undefined> {
  const protocol = source.header?.protocol;
  if (!protocol || isMissingModule(protocol)) return undefined;
  return traceSchedule(await afterDryRun(await experimentFor(source), source.steps), source.steps);
}

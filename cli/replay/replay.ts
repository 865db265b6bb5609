/**
 * What `squall replay` does. It follows a saved schedule and saves the new run. If the protocol is another one, or has
 * changed, the report draws the new run beside the original.
 */
import { InputError } from '../../history/input-error.ts';
import { saveReplay } from '../../library/replay.ts';
import type { Recording } from '../../report/diagram/build.ts';
import { openRecording } from '../../report/diagram/scenes.ts';
import { writeReport } from '../../report/run/page.ts';
import * as text from '../../report/run/text.ts';
import { afterDryRun } from '../../search/pool/dry-run.ts';
import { withSettle } from '../../sim/recording/schedule.ts';
import { isMissingModule } from '../../store/module-path.ts';
import { folderFor } from '../../store/run/default-folder.ts';
import { readRunRecord } from '../../store/run/record.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { experimentFor, openSource, type ReplaySource } from '../../trial/replay-source.ts';
import type { SavedRun } from '../../trial/saved-run.ts';
import { type Flags, folderOf, numberOf, optionsOf, textOf } from '../flags.ts';
import { exitWith, print, printJson, warn } from '../output.ts';
import { traceSchedule } from './trace-schedule.ts';

interface Replay extends SavedRun {
  /** The run that was followed, if this one ran on another protocol, or on one that has changed since. */
  readonly original: Recording | undefined;
}

export async function replay(flags: Flags): Promise<void> {
  const run = textOf(flags, 'run')!;
  const options = optionsOf(flags);
  const protocol = textOf(flags, 'protocol');
  const maxSteps = numberOf(flags, 'max-steps');
  const out = folderOf(flags);
  const source = openSource(run);
  const steps = flags.settle === true ? withSettle(source.steps) : source.steps;
  const experiment = await experimentFor({ ...source, steps }, protocol, { options, maxSteps });
  const dir = out ?? folderFor(experiment, `${source.label}-replay`);
  const saved = await replayWithReport(experiment, { ...source, steps }, dir);
  const isSameSystem =
    source.record?.protocol === saved.record.protocol &&
    Object.keys(options).length === 0 &&
    maxSteps === undefined &&
    steps === source.steps;
  if (isSameSystem && source.record?.fingerprint !== saved.record.fingerprint) {
    const [then, now] = [source.record, saved.record].map((record) => record?.servers?.join(' and '));
    const change =
      then && now && then !== now
        ? `it was made with ${then}, and this one with ${now}`
        : 'the protocol or the schedule has changed since';
    warn(`This is not the run that was recorded: ${change}.`);
  }
  printReplay(saved, source, flags.json === true);
}

function printReplay(saved: Replay, source: ReplaySource, asJson: boolean): void {
  const { illegal, added } = saved.trial;
  // The line that --settle adds is not in the file, and is skipped only if the run has already ended.
  const skipped = saved.trial.skipped.filter(({ index }) => index < source.steps.length);
  for (const line of text.illegalLines(illegal, source)) warn(line);
  exitWith(saved.record.verdict);
  if (asJson) {
    const byLine = (steps: typeof illegal): object[] =>
      steps.map(({ index, step, reason }) => ({ line: source.lines[index], step, reason: reason.text }));
    printJson({ ...text.runJson(saved), skipped: byLine(skipped), illegal: byLine(illegal), added });
  } else {
    print([
      ...text.runLines(saved, `replaying ${source.dir ?? source.file}`, source.steps.length),
      ...text.skippedLines(skipped, source),
      ...text.addedLines(added),
      ...text.divergenceLines(saved.dir, saved.original),
      ...text.tallyLines(saved),
      ...(source.record?.origin === 'shrink' ? [] : text.shrinkHintLines(saved)),
    ]);
  }
}

/** Follows `source`, and saves the result with a report that sets it beside the original where the two differ. */
async function replayWithReport(experiment: Experiment, source: ReplaySource, dir: string): Promise<Replay> {
  const isOther = (source.record ?? source.header)?.protocol !== experiment.spec.protocol;
  const ofSchedule = isOther && !source.record ? await traceOnOwnProtocol(source) : undefined;
  let original: Recording | undefined;
  const decorate = (folder: string): void => {
    const { name, fingerprint } = readRunRecord(folder);
    const isNew = isOther || source.record?.fingerprint !== fingerprint;
    original = ofSchedule ?? (isNew ? openOriginal(source) : undefined);
    if (original?.name === name) original = { ...original, name: `${name} as recorded` };
    writeReport(folder, { against: original });
  };
  return { ...saveReplay(await afterDryRun(experiment, source.steps), source, dir, decorate), original };
}

/** The original run, or undefined if its trace is damaged. That is no error, since a replay is how a trace is repaired. */
function openOriginal({ dir }: ReplaySource): Recording | undefined {
  if (dir === undefined) return undefined;
  try {
    const recording = openRecording(dir);
    // Damage shows only when the trace is read to its end.
    for (const _ of recording.trace());
    return recording;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A bare schedule has no trace to compare with, so this makes one on the protocol that it names. */
async function traceOnOwnProtocol(source: ReplaySource): Promise<Recording | undefined> {
  const protocol = source.header?.protocol;
  if (!protocol || isMissingModule(protocol)) return undefined;
  return traceSchedule(await afterDryRun(await experimentFor(source), source.steps), source.steps);
}

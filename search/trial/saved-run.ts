import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { isRecord, toJson } from '../../history/plain-data.ts';
import type { Judgement } from '../../history/verdict.ts';
import type { FaultMix } from '../../nemesis/mix.ts';
import type { FaultCounts } from '../../sim/cluster/fault-counts.ts';
import type { Sinks } from '../../sim/recording/recorder.ts';
import { withLines } from '../../store/line-writer.ts';
import { moduleFrom, portableSource } from '../../store/module-path.ts';
import { RUN_FILES, RUN_FORMAT, RUN_VERSION, writeRunFolder } from '../../store/run/folder.ts';
import { writeOrdering } from '../../store/run/order.ts';
import { headerLine } from '../../store/run/schedule.ts';
import { VERSION } from '../../store/version.ts';
import { readStored } from '../../store/versioned-file.ts';
import type { Experiment, Spec } from './experiment.ts';
import { fingerprintOf, type Trial } from './trial.ts';

/** The contents of run.json. */
export interface RunRecord extends Spec, Judgement {
  readonly format: typeof RUN_FORMAT;
  readonly version: number;
  /** The version of Squall that made it. */
  readonly squall: string;
  /** The protocol's own name, where `protocol` may be a path. */
  readonly name: string;
  /** The path of the user's module from the run's folder. */
  readonly module?: string;
  readonly origin: 'seed' | 'replay' | 'shrink' | 'explore';
  /** The seed that made this run, or the run that it was made from. */
  readonly seed?: string;
  readonly mix?: FaultMix;
  readonly faultsFired: FaultCounts;
  readonly steps: number;
  readonly fingerprint: string;
}

export interface SavedRun {
  readonly dir: string;
  readonly record: RunRecord;
  readonly trial: Trial;
}

export interface Destination {
  readonly dir: string;
  /** Adds to a run's folder, as the report does, before the run takes its place. */
  readonly decorate?: (folder: string) => void;
}

/** Has `play` make a trial, and streams its recording to a run folder. */
export function saveRun(
  experiment: Experiment,
  provenance: Pick<RunRecord, 'origin' | 'seed'>,
  { dir, decorate }: Destination,
  play: (sinks: Sinks) => Trial,
): SavedRun {
  return writeRunFolder(dir, (folder) => {
    const trial = withLines(join(folder, RUN_FILES.schedule), (addStep) =>
      withLines(join(folder, RUN_FILES.trace), (addEvent) => {
        addStep(headerLine(experiment.spec));
        return play({
          schedule: (step) => addStep(JSON.stringify(step)),
          trace: (event) => addEvent(JSON.stringify(event)),
        });
      }),
    );
    withLines(join(folder, RUN_FILES.history), (add) => {
      for (const line of trial.history) add(JSON.stringify(toJson(line)));
    });
    if (trial.ordering) writeOrdering(folder, trial.ordering);
    const record = recordOf(experiment, provenance, trial);
    const stored = { ...record, protocol: portableSource(record.protocol), module: moduleFrom(dir, record.protocol) };
    writeFileSync(join(folder, RUN_FILES.run), `${JSON.stringify(stored, undefined, 2)}\n`);
    decorate?.(folder);
    return { dir, record, trial };
  });
}

function recordOf(experiment: Experiment, provenance: Pick<RunRecord, 'origin' | 'seed'>, trial: Trial): RunRecord {
  const { verdict, violations, reason, steps, mix } = trial;
  return {
    format: RUN_FORMAT,
    version: RUN_VERSION,
    squall: VERSION,
    name: experiment.protocol.name,
    ...experiment.spec,
    ...provenance,
    mix,
    faultsFired: trial.faults,
    verdict,
    violations,
    reason,
    steps,
    fingerprint: fingerprintOf(trial),
  };
}

export function readRunRecord(dir: string): RunRecord {
  const path = join(dir, RUN_FILES.run);
  if (!existsSync(path)) throw new InputError(`${dir} is not a run: it has no ${RUN_FILES.run}. Check the path.`);
  const stored = readStored(path, RUN_FORMAT, RUN_VERSION);
  const isWhole =
    ['protocol', 'name', 'verdict', 'fingerprint'].every((field) => typeof stored[field] === 'string') &&
    ['options', 'faults'].every((field) => isRecord(stored[field])) &&
    Array.isArray(stored.violations) &&
    stored.violations.every((item) => isRecord(item) && typeof item.property === 'string');
  if (!isWhole) throw new InputError(`${path} is damaged: some of its fields are missing. Record the run again.`);
  return stored as unknown as RunRecord;
}

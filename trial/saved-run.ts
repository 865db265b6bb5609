// Plays a trial while recording it into a run's folder. The format of each file is in store/run/.
import type { System } from '../sim/api/protocol.ts';
import type { Sinks } from '../sim/recording/recorder.ts';
import { writeRunFolder } from '../store/run/folder.ts';
import { writeRunHistory } from '../store/run/history.ts';
import { writeOrdering } from '../store/run/order.ts';
import { type Provenance, type RunRecord, runRecordOf, writeRunRecord } from '../store/run/record.ts';
import { writeSchedule } from '../store/run/schedule.ts';
import { writeTrace } from '../store/run/trace.ts';
import type { Experiment } from './experiment.ts';
import { repeatSeed } from './seed.ts';
import { fingerprintOf, type Trial } from './trial.ts';

export interface SavedRun {
  readonly dir: string;
  readonly record: RunRecord;
  readonly trial: Trial;
  /** The other runs that its seed made. */
  readonly others?: readonly Trial[];
}

export interface Destination {
  readonly dir: string;
  /** Adds to a run's folder, as the report does, before the run takes its place. */
  readonly decorate?: (folder: string) => void;
}

/** Calls `play` to make a trial, and streams its steps and events to a run's folder. */
export function saveRun(
  { protocol, spec, assumptions, layout }: Experiment,
  provenance: Provenance,
  { dir, decorate }: Destination,
  play: (sinks: Sinks) => Trial,
): SavedRun {
  return writeRunFolder(dir, (staging) => {
    const trial = writeSchedule(staging, spec, assumptions, (schedule) =>
      writeTrace(staging, (trace) => play({ schedule, trace })),
    );
    writeRunHistory(staging, trial.history);
    if (trial.ordering) writeOrdering(staging, trial.ordering);
    const servers = serversOf(layout.system);
    const record = runRecordOf(
      protocol.name,
      spec,
      { ...provenance, ...(servers.length > 0 && { servers }) },
      { ...trial, fingerprint: fingerprintOf(trial) },
    );
    writeRunRecord(staging, dir, record);
    decorate?.(staging);
    return { dir, record, trial };
  });
}

function serversOf({ roles }: System): string[] {
  return [...new Set(Object.values(roles).flatMap(({ actor }) => actor.hosting?.serverVersion ?? []))];
}

export function recordSeed(experiment: Experiment, seed: string, destination: Destination): SavedRun {
  let others: readonly Trial[] = [];
  const saved = saveRun(experiment, { origin: 'seed', seed }, destination, (sinks) => {
    const [trial, ...rest] = repeatSeed(experiment, seed, sinks);
    others = rest;
    return trial;
  });
  return { ...saved, others };
}

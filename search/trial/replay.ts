import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { RUN_FILES } from '../../store/run/folder.ts';
import type { Experiment } from './experiment.ts';
import type { ReplaySource } from './replay-source.ts';
import { type Destination, type SavedRun, saveRun } from './saved-run.ts';
import { replayTrial } from './trial.ts';

/** Follows a saved run or a schedule, and records the result as a new run. */
export function recordReplay(experiment: Experiment, source: ReplaySource, destination: Destination): SavedRun {
  refuseToOverwrite(source, destination.dir);
  const provenance = { origin: 'replay' as const, seed: source.record?.seed };
  return saveRun(experiment, provenance, destination, (sinks) => replayTrial(experiment, source.steps, sinks));
}

export function refuseToOverwrite(source: ReplaySource, dir: string): void {
  const replaced = join(dir, RUN_FILES.schedule);
  if (existsSync(replaced) && realpathSync(replaced) === realpathSync(source.file)) {
    throw new InputError(`${dir} holds the schedule that is being read. Choose another folder with --out.`);
  }
}

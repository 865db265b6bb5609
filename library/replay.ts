import type { Protocol } from '../sim/api/protocol.ts';
import type { HealingOptions } from '../sim/healing/healed-phase.ts';
import type { Experiment } from '../trial/experiment.ts';
import type { ReplaySource } from '../trial/replay-source.ts';
import { refuseToOverwrite } from '../trial/replay-source.ts';
import type { Destination, SavedRun } from '../trial/saved-run.ts';
import { replayTrial } from '../trial/trial.ts';
import { checkOptions } from './arguments.ts';
import { type PlannedTrial, record, save } from './recording.ts';
import { type ResolvedSchedule, resolveSchedule } from './schedule-argument.ts';
import type { ReplayOptions, Run, Schedule } from './types.ts';

/** Follows a schedule, which may be another protocol's. Steps that do not apply are listed in `skipped`. */
export function replay(protocol: Protocol | string, schedule: Schedule, options: ReplayOptions = {}): Run {
  checkOptions('replay', options, ['options', 'maxSteps', 'out']);
  return record(planReplay(resolveSchedule(protocol, schedule, options)), options.out);
}

/** The trial behind both `replay` and `squall replay`. */
export function planReplay({ experiment, steps, seed }: ResolvedSchedule, healing?: HealingOptions): PlannedTrial {
  return { experiment, origin: 'replay', seed, play: (sinks) => replayTrial(experiment, steps, sinks, healing) };
}

/** Follows a saved run or a schedule file, and saves the result as a new run. */
export function saveReplay(
  experiment: Experiment,
  source: ReplaySource,
  dir: string,
  decorate?: Destination['decorate'],
): SavedRun {
  refuseToOverwrite(source, dir);
  return save(planReplay({ experiment, steps: source.steps, seed: source.record?.seed }), dir, decorate);
}

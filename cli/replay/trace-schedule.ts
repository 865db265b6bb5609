import type { Recording } from '../../report/diagram/build.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import type { TraceEvent } from '../../sim/recording/trace.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { replayTrial } from '../../trial/trial.ts';

/** Follows a schedule without saving the run, to set it beside one that is saved. */
export function traceSchedule(experiment: Experiment, steps: readonly Step[]): Recording {
  const events: TraceEvent[] = [];
  const trial = replayTrial(experiment, steps, { trace: (event) => events.push(event) });
  return { ...trial, name: experiment.protocol.name, trace: () => events };
}

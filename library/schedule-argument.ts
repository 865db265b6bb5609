/**
 * Reads the `schedule` argument of `replay`, `shrink` and `testSchedule`, which may be a run, a list of steps or a
 * path. The caller's options take precedence over those that the schedule was made with.
 */
import { fileURLToPath } from 'node:url';
import { InputError } from '../history/input-error.ts';
import type { Protocol } from '../sim/api/protocol.ts';
import type { Step } from '../sim/recording/schedule.ts';
import { stepProblem } from '../sim/recording/step-check.ts';
import { fromHere } from '../store/module-path.ts';
import type { Following } from '../store/spec.ts';
import type { Experiment } from '../trial/experiment.ts';
import { openSource, optionsOf, refuseToOverwrite, settingsOf } from '../trial/replay-source.ts';
import type { Settings } from '../trial/settings.ts';
import { experimentOf, protocolOf, refuse } from './arguments.ts';
import type { RecordedSchedule } from './recording.ts';
import type { ReplayOptions, Run, Schedule } from './types.ts';

interface Given extends Settings, Following {
  readonly steps: readonly Step[];
  readonly seed?: string;
}

/** Steps to follow, and the system to follow them on. */
export interface ResolvedSchedule extends Pick<Given, 'steps' | 'seed'> {
  readonly experiment: Experiment;
}

export function resolveSchedule(named: Protocol | string, schedule: Schedule, chosen: ReplayOptions): ResolvedSchedule {
  const protocol = protocolOf(named);
  const { steps, seed, options = {}, maxSteps, ...rest } = read(schedule, chosen.out);
  const settings = {
    ...rest,
    options: { ...optionsOf(protocol, options), ...chosen.options },
    maxSteps: chosen.maxSteps ?? maxSteps,
  };
  return { experiment: experimentOf(protocol, settings), steps, seed };
}

export function pathOf(schedule: Schedule): string | undefined {
  if (schedule instanceof URL && schedule.protocol === 'file:') return fromHere(fileURLToPath(schedule));
  return typeof schedule === 'string' ? schedule : undefined;
}

function read(schedule: Schedule, out: string | undefined): Given {
  const path = pathOf(schedule);
  if (path !== undefined) {
    const source = openSource(path);
    if (out !== undefined) refuseToOverwrite(source, out);
    return { ...settingsOf(source), seed: source.record?.seed, steps: source.steps };
  }
  if (Array.isArray(schedule))
    return { ...((schedule as RecordedSchedule).origin ?? { asWritten: true }), steps: checked(schedule) };
  if (!Array.isArray(Object(schedule).schedule)) {
    refuse('The schedule', 'a run, a list of steps or a path', schedule);
  }
  const { seed, options, faults, assumptions, schedule: steps } = schedule as Run;
  return { steps: checked(steps), seed, options, faults, recorded: assumptions, asWritten: !assumptions };
}

function checked(steps: readonly Step[]): readonly Step[] {
  for (const [index, step] of steps.entries()) {
    const problem = stepProblem(step);
    if (problem) throw new InputError(`The schedule's step at index ${index}: ${problem}.`);
  }
  return steps;
}

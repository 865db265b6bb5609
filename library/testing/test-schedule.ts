import type { Protocol } from '../../sim/api/protocol.ts';
import { withSettle } from '../../sim/recording/schedule.ts';
import { mismatchOf } from '../../trial/schedule-mismatch.ts';
import { checkOptions } from '../arguments.ts';
import { record } from '../recording.ts';
import { planReplay } from '../replay.ts';
import { pathOf, resolveSchedule } from '../schedule-argument.ts';
import type { ReplayOptions, Run, Schedule } from '../types.ts';
import { failureOf, verdictText } from './failure.ts';

/**
 * A regression test. Follows a kept schedule, heals every fault and lets the cluster finish, and throws the story
 * unless the run is valid. A fix may keep some steps from applying; it also throws if the schedule no longer fits.
 */
export function testSchedule(protocol: Protocol | string, schedule: Schedule, options: ReplayOptions = {}): Run {
  checkOptions('testSchedule', options, ['options', 'maxSteps', 'out']);
  const { experiment, steps, seed } = resolveSchedule(protocol, schedule, options);
  const run = record(planReplay({ experiment, steps: withSettle(steps), seed }), options.out);
  const { name } = experiment.protocol;
  const what = pathOf(schedule) ?? 'the schedule';
  const mismatch = steps.length === 0 ? 'it has no steps' : mismatchOf(experiment.layout, steps, run.skipped);
  if (mismatch && run.verdict !== 'invalid') {
    throw new Error(`${what} does not fit ${name}, so it tests nothing: ${mismatch}. Mend or replace it.`);
  }
  if (run.verdict !== 'valid') throw failureOf(`${name} ${verdictText(run)} (following ${what})`, run);
  return run;
}

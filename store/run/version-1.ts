// Schedules of version 1 were written by Squall 0.1. They are converted as they are read, and replay as they did then.
import type { Step } from '../../sim/recording/schedule.ts';

/** Version 1 knew no `faults` or `assumptions` in a header. Without assumptions, the schedule is followed as written. */
export function headerFromVersion1({ protocol, options = {}, maxSteps }: Record<string, unknown>): object {
  return { protocol, options, maxSteps };
}

/** A healed phase keeps the rules that it was recorded with, which are in sim/healing/versions.ts. */
export function stepFromVersion1(step: Step): Step {
  return step.do === 'settle' ? { ...step, version: 1 } : step;
}

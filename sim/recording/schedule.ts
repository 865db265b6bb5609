/** A schedule is the list of a run's steps: all that a replay needs in order to repeat it. */
import { FAULT_STEPS, type FaultStep } from '../cluster/faults.ts';
import type { Handled, KeptWrite, OrdinaryStep } from './steps.ts';

export * from './steps.ts';

/** One line of a schedule. `at` is its virtual time in milliseconds, and `note` is for the reader. */
export type Step = { readonly at?: number; readonly note?: string } & (OrdinaryStep | FaultStep);

export function isFaultStep(step: Step): step is Step & FaultStep {
  return step.do in FAULT_STEPS;
}

/** How long after the line before it a line comes, unless it has a time of its own. Only a counted step takes time. */
export function usualGapMs(step: Step): number {
  if (isFaultStep(step)) return FAULT_STEPS[step.do].isUncounted ? 0 : 1;
  return step.do === 'deliver' || step.do === 'timer' || step.do === 'request' ? 1 : 0;
}

/** The key under which messages are counted for their ordinals. */
export function channelOf(from: string, to: string, type: string): string {
  return `${from}\n${to}\n${type}`;
}

/** The schedule, made to end in a healed phase. */
export function withSettle(steps: readonly Step[]): readonly Step[] {
  return steps.some((step) => step.do === 'settle') ? steps : [...steps, { do: 'settle' }];
}

/** The fields that tell of a crash, without those that have nothing to say. */
export function crashFields(crashAfter?: number, afterWrites?: number, keeps: readonly KeptWrite[] = []): Handled {
  return {
    ...(crashAfter !== undefined && { crashAfter }),
    ...(afterWrites !== undefined && { afterWrites }),
    ...(keeps.length > 0 && { keeps }),
  };
}

export function withoutTear(step: Step): Step {
  const { afterWrites: _, keeps: __, ...plain } = step as Step & Handled;
  return plain;
}

export function withoutTime(step: Step): Step {
  if (step.at === undefined) return step;
  const { at: _, ...untimed } = step;
  return untimed;
}

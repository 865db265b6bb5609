import type { Violation } from '../../history/verdict.ts';
import type { HealingOptions } from '../../sim/healing/healed-phase.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import { type Experiment, following } from '../../trial/experiment.ts';
import { replayTrial, type Trial } from '../../trial/trial.ts';
import { breaks, targetOf } from './target.ts';

/** A replay, with what a run folder would hold for it: every time, draw and ordinal written out. */
export interface Recorded {
  readonly trial: Trial;
  readonly steps: Step[];
}

/** The run that is to be shrunk. */
export interface Original extends Recorded {
  /** It follows a schedule as written only if the failure needs that. */
  readonly experiment: Experiment;
  readonly target: Violation;
}

export function recordReplay(
  experiment: Experiment,
  given: readonly Step[],
  healing: HealingOptions = {},
  listsHealedSteps = false,
): Recorded {
  const steps: Step[] = [];
  const trial = replayTrial(experiment, given, { schedule: (step) => steps.push(step), listsHealedSteps }, healing);
  return { trial, steps };
}

/** Chooses the violation to keep. A schedule is brought under today's rules if it still fails by them. */
export function originalOf(experiment: Experiment, given: Recorded, property: string | undefined): Original {
  const target = targetOf(given.trial, property);
  const isOld = given.steps.some((step) => step.do === 'settle' && step.version !== undefined);
  if (!experiment.spec.asWritten && !isOld) return { ...given, experiment, target };
  const legal = following(experiment, false);
  const current = given.steps.map((step): Step => (step.do === 'settle' ? { ...step, version: undefined } : step));
  const { trial, steps } = recordReplay(legal, current);
  if (!breaks(trial, target)) return { ...given, experiment, target };
  return { trial: { ...given.trial, illegal: trial.illegal }, steps, experiment: legal, target };
}

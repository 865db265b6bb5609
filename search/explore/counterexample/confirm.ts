import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../../history/input-error.ts';
import type { Violation } from '../../../history/verdict.ts';
import type { Step } from '../../../sim/recording/schedule.ts';
import type { Experiment } from '../../../trial/experiment.ts';
import { type Destination, saveRun } from '../../../trial/saved-run.ts';
import { replayTrial, type Trial } from '../../../trial/trial.ts';

/** A legal schedule that breaks a property in the ordinary engine. */
export interface Confirmed {
  readonly schedule: readonly Step[];
  readonly steps: number;
  readonly violations: readonly Violation[];
}

export const NOT_REPRODUCED = 'not reproduced';

/** A counterexample counts only if the ordinary engine finds every step of it legal, and the property broken. */
export class Confirmer {
  private readonly experiment: Experiment;

  constructor(experiment: Experiment) {
    this.experiment = experiment;
  }

  /** The first of the schedules that breaks the property. */
  first(schedules: Iterable<readonly Step[]>, property: string): Confirmed | undefined {
    for (const schedule of schedules) {
      const trial = replayTrial(this.experiment, schedule);
      const isBroken = trial.violations.some((violation) => violation.property === property);
      if (isBroken && trial.illegal.length === 0) return this.confirmed(schedule, trial);
    }
    return undefined;
  }

  /** The first of the schedules that breaks any property but termination, if the healed phase follows it. */
  afterHealing(schedules: Iterable<readonly Step[]>): Confirmed | typeof NOT_REPRODUCED | undefined {
    let isReproduced = false;
    for (const steps of schedules) {
      const schedule: Step[] = [...steps, { do: 'settle' }];
      const trial = replayTrial(this.experiment, schedule);
      if (trial.illegal.length > 0) continue;
      if (trial.violations.some(({ property }) => property !== 'termination')) return this.confirmed(schedule, trial);
      isReproduced ||= trial.skipped.length === 0;
    }
    return isReproduced ? undefined : NOT_REPRODUCED;
  }

  /** Where the replay added steps that the assumptions require, they become part of the schedule. */
  private confirmed(given: readonly Step[], { added, steps, violations }: Trial): Confirmed {
    if (added === 0) return { schedule: given, steps, violations };
    const schedule: Step[] = [];
    replayTrial(this.experiment, given, { schedule: (step) => schedule.push(step) });
    return { schedule, steps, violations };
  }
}

/** If the folder cannot be written, saves to a temporary one, so that a long search is not lost. */
export function save(experiment: Experiment, schedule: readonly Step[], destination: Destination): void {
  const saveTo = (dir: string): unknown =>
    saveRun(experiment, { origin: 'explore' }, { ...destination, dir }, (sinks) =>
      replayTrial(experiment, schedule, sinks),
    );
  try {
    saveTo(destination.dir);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const fallback = join(tmpdir(), `squall-${randomUUID()}`);
    saveTo(fallback);
    throw new InputError(`${error.message} The counterexample is in ${fallback} instead.`);
  }
}

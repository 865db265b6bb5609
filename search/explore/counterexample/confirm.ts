import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../../history/input-error.ts';
import { type Judgement, unknown } from '../../../history/verdict.ts';
import type { Step } from '../../../sim/recording/schedule.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { type Destination, saveRun } from '../../trial/saved-run.ts';
import { replayTrial } from '../../trial/trial.ts';
import type { Counterexample } from '../state-space/state-space.ts';
import { repeatsReliableMessage, scheduleOf } from './schedule-of.ts';

export interface Confirmation extends Judgement {
  /** The counterexample, its length, and the folder in which it was saved. */
  readonly schedule?: readonly Step[];
  readonly steps?: number;
  readonly dir?: string;
}

/** A counterexample counts only if the ordinary engine, given its schedule, finds the same property broken. */
export function confirm(
  experiment: Experiment,
  { property, transitions }: Counterexample,
  reason: string | undefined,
  destination: Destination | undefined,
): Confirmation {
  const schedule = scheduleOf(experiment.layout, transitions);
  const { violations, steps, faults } = replayTrial(experiment, schedule);
  if (!violations.some((violation) => violation.property === property)) {
    const cause =
      reason ??
      (experiment.allows('pause')
        ? 'a handler depends on more than its state and its context'
        : "the search lets timers fire late, which the protocol's faults rule out unless they list pause");
    return unknown(`a schedule that seemed to break ${property} did not when it was replayed: ${cause}`);
  }
  if (repeatsReliableMessage(experiment.layout, transitions)) {
    return unknown(`the shortest way to break ${property} repeats a message of an immune node, which never happens`);
  }
  if (faults.duplicate > 0 && !experiment.allows('duplicate')) {
    return unknown(`the shortest way to break ${property} repeats a message, which the protocol's faults rule out`);
  }
  if (destination) save(experiment, schedule, destination);
  return { verdict: 'invalid', violations, reason, schedule, steps, dir: destination?.dir };
}

/** If the folder cannot be written, saves to a temporary one, so that a long search is not lost. */
function save(experiment: Experiment, schedule: readonly Step[], destination: Destination): void {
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

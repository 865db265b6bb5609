/**
 * This file decides where a trial goes as it is played. The commands `save` it to a folder, so that a long run needs little memory. The
 * public functions `record` it in memory, and return it as a `Run`.
 */

import { writeReport } from '../report/run/page.ts';
import { storyOf } from '../report/story/build.ts';
import { storyLines } from '../report/story/layout.ts';
import type { Sinks } from '../sim/recording/recorder.ts';
import type { Step } from '../sim/recording/schedule.ts';
import type { TraceEvent } from '../sim/recording/trace.ts';
import { withoutImpliedKinds } from '../store/implied-kinds.ts';
import type { RunRecord } from '../store/run/record.ts';
import type { Following, Spec } from '../store/spec.ts';
import type { Experiment } from '../trial/experiment.ts';
import { type Destination, type SavedRun, saveRun } from '../trial/saved-run.ts';
import { inWords } from '../trial/schedule-mismatch.ts';
import { fingerprintOf, type Trial } from '../trial/trial.ts';
import type { Run } from './types.ts';

/** The `schedule` of a run is replayed with that run's faults and assumptions. A copy of it is followed as written. */
export interface RecordedSchedule extends ReadonlyArray<Step> {
  readonly origin?: Following & Pick<Spec, 'faults'>;
}

/** A run's schedule and trace, kept in memory. */
export class Recording {
  private readonly schedule: Step[] = [];
  private readonly trace: TraceEvent[] = [];

  /** Sinks that keep what they are given, and pass it on to `others`. */
  sinks(others: Sinks = {}): Sinks {
    return {
      schedule: (step) => {
        this.schedule.push(step);
        others.schedule?.(step);
      },
      trace: (event) => {
        this.trace.push(event);
        others.trace?.(event);
      },
    };
  }

  /** The run so far. */
  runOf({ spec, assumptions: all }: Experiment, trial: Trial, seed?: string): Run {
    const { verdict, violations, reason, steps, mix } = withoutImpliedKinds(trial);
    const { options, faults, asWritten } = spec;
    const assumptions = asWritten ? undefined : all;
    const origin: RecordedSchedule['origin'] = { faults, recorded: assumptions, asWritten };
    const events = this.trace.length;
    return {
      verdict,
      violations,
      reason,
      seed,
      options,
      faults,
      assumptions,
      mix,
      faultsFired: { ...trial.faults },
      steps,
      fingerprint: fingerprintOf(trial),
      history: trial.history.slice(),
      // The field is not enumerable, so that the schedule still equals a plain list of its steps.
      schedule: Object.defineProperty(this.schedule.slice(), 'origin', { value: origin }),
      skipped: trial.skipped.map(inWords),
      illegal: trial.illegal.map(inWords),
      story: () => storyLines(storyOf(this.trace.slice(0, events), trial.violations)).join('\n'),
    };
  }
}

/** A trial that is ready to be played, with what its saved run will say of where it came from. */
export interface PlannedTrial extends Pick<RunRecord, 'origin' | 'seed'> {
  readonly experiment: Experiment;
  play(sinks: Sinks): Trial;
}

/** Plays a trial and streams it to a run folder, which gets the usual report unless `decorate` writes another. */
export function save(planned: PlannedTrial, dir: string, decorate: Destination['decorate'] = writeReport): SavedRun {
  const { experiment, origin, seed, play } = planned;
  return saveRun(experiment, { origin, seed }, { dir, decorate }, play);
}

/** Plays a trial and keeps it in memory. It is also saved if `out` names a folder. */
export function record(planned: PlannedTrial, out: string | undefined): Run {
  const recording = new Recording();
  const play = (files?: Sinks): Trial => planned.play(recording.sinks(files));
  const trial = out === undefined ? play() : save({ ...planned, play }, out).trial;
  return recording.runOf(planned.experiment, trial, planned.seed);
}

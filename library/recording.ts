import { writeReport } from '../report/page/write.ts';
import { storyOf } from '../report/story/story.ts';
import { storyLines } from '../report/story/text.ts';
import type { Experiment } from '../search/trial/experiment.ts';
import { saveRun } from '../search/trial/saved-run.ts';
import { fingerprintOf, type Trial } from '../search/trial/trial.ts';
import type { Sinks } from '../sim/recording/recorder.ts';
import type { Step } from '../sim/recording/schedule.ts';
import type { TraceEvent } from '../sim/recording/trace.ts';
import type { RunRecord } from '../store/run/record.ts';
import type { Run, Saving } from './types.ts';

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
  runOf(experiment: Experiment, trial: Trial, seed?: string): Run {
    const { verdict, violations, reason, steps, skipped } = trial;
    const events = this.trace.length;
    return {
      verdict,
      violations,
      reason,
      seed,
      options: experiment.spec.options,
      steps,
      fingerprint: fingerprintOf(trial),
      history: trial.history.slice(),
      schedule: this.schedule.slice(),
      skipped,
      story: () => storyLines(storyOf(this.trace.slice(0, events), violations)).join('\n'),
    };
  }
}

/** Has `play` make a trial, which is also saved if `out` names a folder. */
export function record(
  experiment: Experiment,
  { origin, seed, out }: Pick<RunRecord, 'origin' | 'seed'> & Saving,
  play: (sinks: Sinks) => Trial,
): Run {
  const recording = new Recording();
  const playKept = (files?: Sinks): Trial => play(recording.sinks(files));
  const trial =
    out === undefined
      ? playKept()
      : saveRun(experiment, { origin, seed }, { dir: out, decorate: writeReport }, playKept).trial;
  return recording.runOf(experiment, trial, seed);
}

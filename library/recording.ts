/**
 * Where a trial goes as it is played. The commands `save` it to a folder, so that a long run needs little memory. The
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
import { fingerprintOf, type Trial } from '../trial/trial.ts';
import type { Run } from './types.ts';

type Origin = Following & Pick<Spec, 'faults'>;

const ORIGINS = new WeakMap<readonly Step[], Origin>();

/** If `steps` is the `schedule` of a run: the faults and assumptions of that run. */
export function originOf(steps: readonly Step[]): Origin | undefined {
  return ORIGINS.get(steps);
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
  runOf(experiment: Experiment, trial: Trial, seed?: string): Run {
    const events = this.trace.length;
    return {
      ...summaryOf(experiment, trial, seed),
      fingerprint: fingerprintOf(trial),
      history: trial.history.slice(),
      schedule: withOrigin(this.schedule.slice(), experiment),
      skipped: trial.skipped,
      illegal: trial.illegal,
      story: () => storyText(this.trace.slice(0, events), trial),
    };
  }
}

/** A run that was not recorded. `playAgain` is called when its schedule is first read, or its story. */
export function deferredRun(
  experiment: Experiment,
  trial: Trial,
  seed: string,
  playAgain: (sinks: Sinks) => void,
): Run {
  let fingerprint: string | undefined;
  let schedule: readonly Step[] | undefined;
  let story: string | undefined;
  const recorded = <Line>(sink: 'schedule' | 'trace'): Line[] => {
    const lines: Line[] = [];
    playAgain({ [sink]: (line: Line) => lines.push(line) });
    return lines;
  };
  const rest = {
    get fingerprint() {
      fingerprint ??= fingerprintOf(trial);
      return fingerprint;
    },
    history: trial.history.slice(),
    get schedule() {
      schedule ??= withOrigin(recorded<Step>('schedule'), experiment);
      return schedule;
    },
    skipped: trial.skipped,
    illegal: trial.illegal,
    story: () => {
      story ??= storyText(recorded<TraceEvent>('trace'), trial);
      return story;
    },
  };
  // After a spread in the same literal, V8 would put the getters last, and JSON would list the keys in another order.
  const run = Object.defineProperties(
    summaryOf(experiment, trial, seed),
    Object.getOwnPropertyDescriptors(rest),
  ) as Run;
  // The console would show the getters, and not their values.
  return Object.defineProperty(run, Symbol.for('nodejs.util.inspect.custom'), { value: () => ({ ...run }) });
}

function summaryOf(
  { spec, assumptions }: Experiment,
  trial: Trial,
  seed: string | undefined,
): Omit<Run, 'fingerprint' | 'history' | 'schedule' | 'skipped' | 'illegal' | 'story'> {
  const { verdict, violations, reason, steps, mix } = withoutImpliedKinds(trial);
  const { options, faults, asWritten } = spec;
  return {
    verdict,
    violations,
    reason,
    seed,
    options,
    faults,
    assumptions: asWritten ? undefined : assumptions,
    mix,
    faultsFired: { ...trial.faults },
    steps,
  };
}

function withOrigin(schedule: Step[], { spec: { faults, asWritten }, assumptions }: Experiment): Step[] {
  ORIGINS.set(schedule, { faults, recorded: asWritten ? undefined : assumptions, asWritten });
  return schedule;
}

function storyText(trace: TraceEvent[], { violations }: Trial): string {
  return storyLines(storyOf(trace, violations)).join('\n');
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

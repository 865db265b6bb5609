// Runs one seed and saves it. The seed is run twice, so that a protocol that is not deterministic is caught.
import { randomInt } from 'node:crypto';
import type { Violation } from '../history/verdict.ts';
import type { Sinks } from '../sim/recording/recorder.ts';
import type { TraceEvent } from '../sim/recording/trace.ts';
import { Divergence } from './divergence.ts';
import type { Experiment } from './experiment.ts';
import { type Destination, type SavedRun, saveRun } from './saved-run.ts';
import { fingerprintOf, runStrategy, runTrial, strategiesOf, type Trial } from './trial.ts';

/** A seed that is unlikely to have been used, and still short enough to type. */
export function freshSeed(): number {
  return randomInt(1e9, 1e12);
}

/**
 * Runs a seed twice, the second time into `sinks`. Two runs that differ in any step, message, state or verdict are a
 * `determinism` violation, which says where they part.
 */
export function repeatedTrial(experiment: Experiment, seed: string, sinks?: Sinks): Trial {
  const compare = (): Trial => comparedRuns(experiment, seed, sinks);
  return experiment.guards ? experiment.guards.during(compare) : compare();
}

function comparedRuns(experiment: Experiment, seed: string, sinks: Sinks | undefined): Trial {
  const [only, second] = strategiesOf(experiment, seed);
  const decisive = second && runTrial(experiment, seed);
  const strategy = decisive?.mix?.strategy ?? only;
  const divergence = new Divergence();
  const first = runStrategy(experiment, seed, strategy, { trace: divergence.first });
  const trace = (event: TraceEvent): void => {
    divergence.second(event);
    sinks?.trace?.(event);
  };
  const trial = { ...runStrategy(experiment, seed, strategy, { ...sinks, trace }), also: decisive?.also };
  // Prefer a guard's violation: it names the cause, while a difference between the runs is only a symptom.
  if (trial.violations.some(isDeterminism)) return trial;
  const runs = `two runs of seed ${seed}`;
  const violation =
    first.violations.find(isDeterminism) ??
    divergence.violation(runs) ??
    differentVerdicts(first, trial, runs) ??
    (decisive && differentVerdicts(decisive, trial, runs)) ??
    experiment.firstRunsDiverged;
  if (!violation) return trial;
  return { ...trial, verdict: 'invalid', reason: undefined, idle: false, violations: [violation, ...trial.violations] };
}

function isDeterminism({ property }: Violation): boolean {
  return property === 'determinism';
}

function differentVerdicts(first: Trial, second: Trial, runs: string): Violation | undefined {
  if (first.verdict === second.verdict) return undefined;
  if (fingerprintOf(first) !== fingerprintOf(second)) {
    return {
      property: 'determinism',
      kind: 'safety',
      message: `${runs} differed: one was ${first.verdict} and the other ${second.verdict}`,
    };
  }
  const message = `${runs} left the same history, but a checker found it ${first.verdict} and then ${second.verdict}`;
  return { property: 'determinism', kind: 'safety', message };
}

export function recordSeed(experiment: Experiment, seed: string, destination: Destination): SavedRun {
  return saveRun(experiment, { origin: 'seed', seed }, destination, (sinks) => repeatedTrial(experiment, seed, sinks));
}

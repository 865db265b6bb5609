// A seed makes one run or two. This file says which, and runs a seed twice to catch a protocol that does not repeat itself.
import { randomInt } from 'node:crypto';
import type { Violation } from '../history/verdict.ts';
import { drawStrategies, STRATEGIES } from '../nemesis/strategies/index.ts';
import type { Strategy } from '../nemesis/strategies/strategy.ts';
import { Generators } from '../sim/random.ts';
import type { Sinks } from '../sim/recording/recorder.ts';
import type { TraceEvent } from '../sim/recording/trace.ts';
import { Divergence } from './divergence.ts';
import type { Experiment } from './experiment.ts';
import { fingerprintOf, runStrategy, type Trial } from './trial.ts';

/** A seed's runs. The first in the list decides its verdict: the one that failed, or else the first that tested something. */
export type SeedRuns = readonly [decisive: Trial, ...others: Trial[]];

/** A seed that is unlikely to have been used, and still short enough to type. */
export function freshSeed(): number {
  return randomInt(1e9, 1e12);
}

/** The strategies of a seed's runs, in their order. */
export function strategiesOf({ spec, ownStrategy, layout }: Experiment, seed: string): [Strategy, Strategy?] {
  if (ownStrategy) return [ownStrategy];
  if (spec.faults.strategy) return [STRATEGIES[spec.faults.strategy]];
  return drawStrategies(layout, new Generators(seed).fraction());
}

/** Makes a seed's runs, the second only if the first passes. */
export function runSeed(experiment: Experiment, seed: string, messageTypes?: Set<string>): SeedRuns {
  const [first, second] = strategiesOf(experiment, seed);
  const short = runStrategy(experiment, seed, first, undefined, messageTypes);
  if (second === undefined || (short.verdict !== 'valid' && !short.idle)) return [short];
  const long = runStrategy(experiment, seed, second, undefined, messageTypes);
  // A long run that only meets a limit takes nothing away from what the short one tested.
  return long.verdict === 'invalid' || (long.verdict === 'valid' && short.idle) ? [long, short] : [short, long];
}

/**
 * Makes a seed's deciding run twice, the second time into `sinks`. Two runs that differ in any step, message, state or
 * verdict are a `determinism` violation, which says where they part.
 */
export function repeatSeed(experiment: Experiment, seed: string, sinks?: Sinks): SeedRuns {
  const compare = (): SeedRuns => {
    const strategies = strategiesOf(experiment, seed);
    const [decisive, ...others] = strategies[1] ? runSeed(experiment, seed) : [];
    const strategy = strategies[1] && strategies[1].name === decisive?.mix?.strategy ? strategies[1] : strategies[0];
    return [comparedRuns(experiment, seed, strategy, decisive, sinks), ...others];
  };
  return experiment.guards ? experiment.guards.during(compare) : compare();
}

function comparedRuns(
  experiment: Experiment,
  seed: string,
  strategy: Strategy,
  earlier: Trial | undefined,
  sinks: Sinks | undefined,
): Trial {
  const divergence = new Divergence();
  const first = runStrategy(experiment, seed, strategy, { trace: divergence.first });
  const trace = (event: TraceEvent): void => {
    divergence.second(event);
    sinks?.trace?.(event);
  };
  const trial = runStrategy(experiment, seed, strategy, { ...sinks, trace });
  // A guard's violation is preferred: it names the cause, while a difference between the runs is only a symptom.
  if (trial.violations.some(isDeterminism)) return trial;
  const runs = `two runs of seed ${seed}`;
  const violation =
    first.violations.find(isDeterminism) ??
    divergence.violation(runs) ??
    differentVerdicts(first, trial, runs) ??
    (earlier && differentVerdicts(earlier, trial, runs)) ??
    experiment.probe().divergence;
  if (!violation) return trial;
  return { ...trial, verdict: 'invalid', reason: undefined, idle: false, violations: [violation, ...trial.violations] };
}

function isDeterminism({ property }: Violation): boolean {
  return property === 'determinism';
}

function differentVerdicts(first: Trial, second: Trial, runs: string): Violation | undefined {
  if (first.verdict === second.verdict) return undefined;
  const message =
    fingerprintOf(first) === fingerprintOf(second)
      ? `${runs} left the same history, but a checker found it ${first.verdict} and then ${second.verdict}`
      : `${runs} differed: one was ${first.verdict} and the other ${second.verdict}`;
  return { property: 'determinism', kind: 'safety', message };
}

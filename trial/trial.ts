// A trial is one run and its verdict. This file joins the simulator, the nemesis and the checkers, to run either a seed
// or a schedule.
import { createHash } from 'node:crypto';
import type { History } from '../history/operation.ts';
import { toJson } from '../history/plain-data.ts';
import { type Checker, combine, type Judgement, judgementOf, unknown, VALID } from '../history/verdict.ts';
import { runFaultPhase } from '../nemesis/fault-phase.ts';
import { RoughNetwork } from '../nemesis/faults/network.ts';
import { type FaultMix, pinned } from '../nemesis/mix.ts';
import type { Strategy } from '../nemesis/strategies/strategy.ts';
import type { Measurements } from '../sim/api/measurements.ts';
import { violationOf } from '../sim/cluster/breach.ts';
import { Cluster } from '../sim/cluster/cluster.ts';
import type { FaultCounts } from '../sim/cluster/fault-counts.ts';
import { LegalReplayer } from '../sim/drivers/legal-replayer.ts';
import { Replayer } from '../sim/drivers/replayer.ts';
import { Scheduler } from '../sim/drivers/scheduler.ts';
import { isUnfinished } from '../sim/healing/grace-period.ts';
import { type HealingOptions, runHealedPhase } from '../sim/healing/healed-phase.ts';
import { GENERATOR, Generators } from '../sim/random.ts';
import type { Sinks } from '../sim/recording/recorder.ts';
import type { Step } from '../sim/recording/schedule.ts';
import { withImpliedKinds } from '../store/implied-kinds.ts';
import type { Ordering } from '../store/run/order.ts';
import type { Experiment } from './experiment.ts';
import { type HostedCalls, hostedCallsOf } from './hosted-calls.ts';
import { inWords, mismatchOf, type Skipped } from './schedule-mismatch.ts';
import { withCauseOfStall } from './stall.ts';

export interface Work {
  /** The client operations that succeeded. */
  readonly operations: number;
  /** Whether anything was decided or completed. */
  readonly progressed: boolean;
}

/** One run, judged. */
export interface Trial extends Judgement {
  readonly steps: number;
  readonly history: History;
  /** Whether anything was decided or completed. */
  readonly progressed: boolean;
  /** The verdict is unknown only because nothing happened that a checker could judge. No limit was hit. */
  readonly idle: boolean;
  readonly faults: FaultCounts;
  /** How many ends of programs were no violation, if any. A clean exit in a deploy is not counted. */
  readonly exits?: number;
  /** The `sometimes` marks reached. */
  readonly marks: ReadonlySet<string> | undefined;
  readonly stepHash: number;
  /** The fault mix that the seed drew. A replay has none. */
  readonly mix: FaultMix | undefined;
  /** What a seeded run got done before the heal. */
  readonly workUnderFaults: Work | undefined;
  /** The steps that a replay could not take. */
  readonly skipped: readonly Skipped[];
  /** The steps of a replay that no seed could take. */
  readonly illegal: readonly Skipped[];
  /** How many steps a replay took that its schedule did not name. */
  readonly added: number;
  /** What a checker found, if one searched for a linearization. */
  readonly ordering?: Ordering;
  /** The figures of a seeded run whose strategy measures it. */
  readonly measurements?: Measurements;
  /** The calls that threw or never settled, in a seeded run of programs. */
  readonly hostedCalls?: HostedCalls;
}

const NONE: readonly never[] = [];
const SEEDED_HEALING = { listsSteps: true };

/** One run of a seed: a fault phase, then a healed phase. The type of every message sent is added to `messageTypes`. */
export function runStrategy(
  experiment: Experiment,
  seed: string,
  strategy: Strategy,
  sinks?: Sinks,
  messageTypes?: Set<string>,
): Trial {
  const { layout, spec, assumptions, ownStrategy } = experiment;
  const { profile } = experiment.probe();
  layout.system.monitor?.strategyChosen(strategy.name);
  const generators = new Generators(strategy.name === 'classic' ? seed : `${strategy.name} ${seed}`);
  const random = generators.open(GENERATOR.nemesis);
  const pins = ownStrategy ? { durationMs: ownStrategy.durationMs, ...spec.faults } : spec.faults;
  const planned = pinned(strategy.drawMix(random, profile), experiment.allowedFaults, pins, profile.nodes);
  const chance = generators.open(GENERATOR.network);
  const rough = new RoughNetwork(planned, chance);
  const settings = { maxSteps: spec.maxSteps, assumptions, sinks, messageTypes };
  const scheduler = new Scheduler(
    ownStrategy?.delays(rough, chance) ?? rough,
    (driver) => new Cluster(layout, driver, generators, settings),
  );
  const { cluster } = scheduler;
  cluster.start();
  const mix = runFaultPhase(scheduler, strategy, planned, profile, pins, random);
  const workUnderFaults = workSoFar(cluster);
  runHealedPhase(cluster, { seed }, () => scheduler.undelivered(), SEEDED_HEALING);
  const trial = judge(experiment, cluster, mix, workUnderFaults);
  const measurements = ownStrategy?.measure(cluster, trial.verdict);
  const hostedCalls = layout.hasHostedActors ? hostedCallsOf(cluster, scheduler) : undefined;
  cluster.release();
  return measurements || hostedCalls ? { ...trial, ...(measurements && { measurements }), hostedCalls } : trial;
}

function workSoFar({ history, layout, steps }: Cluster): Work {
  let operations = 0;
  for (const { type } of history) if (type === 'ok') operations++;
  return { operations, progressed: layout.system.workload?.progressed(history) ?? steps > 0 };
}

/**
 * The run that a schedule describes. Steps that do not apply are skipped. Unless the schedule is to be followed as
 * written, steps are added where the protocol's assumptions require them. The result lists both kinds.
 */
export function replayTrial(
  experiment: Experiment,
  steps: readonly Step[],
  sinks?: Sinks,
  healing: HealingOptions = {},
): Trial {
  const { layout, assumptions, spec } = experiment;
  const replayer = new Replayer(layout, { maxSteps: spec.maxSteps, assumptions, sinks, ...healing }, steps);
  const [skipped, illegal]: [Skipped[], Skipped[]] = [[], []];
  let [index, added] = [0, 0];
  const legal = new LegalReplayer(replayer, {
    added: () => added++,
    illegal: (reason) => illegal.push({ index, step: steps[index]!, reason }),
  });
  for (; index < steps.length; index++) {
    const step = steps[index]!;
    const reason = spec.asWritten ? legal.followAsWritten(step) : legal.follow(step);
    if (reason !== undefined) skipped.push({ index, step, reason });
  }
  if (!spec.asWritten && needsHealing(replayer.cluster)) replayer.apply({ do: 'settle' });
  const trial = { ...judge(experiment, replayer.cluster), skipped, illegal, added };
  replayer.cluster.release();
  const mismatch = trial.verdict !== 'invalid' ? mismatchOf(layout, steps, skipped.map(inWords)) : undefined;
  return mismatch ? { ...trial, ...unknown(`the schedule does not fit this protocol: ${mismatch}`) } : trial;
}

/** Every seed ends in a healed phase. So a schedule that stops short of one cannot show that something never happens. */
export function needsHealing(cluster: Cluster): boolean {
  return !cluster.hasHealed && !cluster.stopped && isUnfinished(cluster);
}

/** Judges a cluster as it stands. */
export function judge(experiment: Experiment, cluster: Cluster, mix?: FaultMix, workUnderFaults?: Work): Trial {
  const { history, steps, halt, faults, marks, stepHash } = cluster;
  let judgement = halt ? withImpliedKinds(judgementOf([halt])) : VALID;
  let ordering: Ordering | undefined;
  for (const checker of experiment.checkers) {
    const found: Judgement & Ordering = verdictOf(checker, history);
    if ((found.explanation || found.order) && !ordering?.explanation) ordering = found;
    judgement = combine(judgement, found);
  }
  if (cluster.stopped && !cluster.hasHealed) judgement = judgementOfStopped(judgement, cluster);
  else if (judgement.violations.length > 0) judgement = withCauseOfStall(judgement, cluster);
  const crashLoop = cluster.supervisor?.crashLoop;
  const progressed = !crashLoop && (experiment.layout.system.workload?.progressed(history) ?? steps > 0);
  // A schedule that stops early is a scenario, and may well end before anything is decided.
  const idle = judgement.verdict === 'valid' && (cluster.hasHealed ? !progressed : steps === 0);
  if (idle)
    judgement = unknown(
      steps === 0 ? 'no step was taken' : (crashLoop ?? 'the run made no progress, so it tested nothing'),
    );
  const { verdict, violations, reason } = judgement;
  return {
    verdict,
    violations,
    reason,
    steps,
    history,
    progressed,
    idle,
    faults,
    exits: cluster.supervisor?.exits.length || undefined,
    marks,
    stepHash,
    mix,
    workUnderFaults,
    skipped: NONE,
    illegal: NONE,
    added: 0,
    ordering,
  };
}

function judgementOfStopped(judgement: Judgement, { halt, steps, lastSteps }: Cluster): Judgement {
  if (halt) return judgement;
  const storm = lastSteps?.storm();
  if (storm) return combine(judgement, unknown(`the run was stopped after ${steps} steps, since ${storm}`));
  const cause = lastSteps?.diagnosis() ?? '--max-steps raises it';
  return combine(judgement, unknown(`the run was stopped at its limit of ${steps} steps; ${cause}`));
}

/** A fingerprint is equal for two runs that took the same steps at the same times and left the same history. */
export function fingerprintOf(trial: Trial): string {
  const hash = createHash('sha256').update(`${trial.steps} ${trial.stepHash}`);
  for (const line of trial.history) hash.update(JSON.stringify(toJson(line)));
  return hash.digest('hex').slice(0, 16);
}

function verdictOf(checker: Checker, history: History): Judgement {
  try {
    return checker(history);
  } catch (error) {
    return judgementOf([violationOf(error, 'a checker')]);
  }
}

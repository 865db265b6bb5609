// A trial is one run and its verdict. This file joins the simulator, the nemesis and the checkers, to run either a seed
// or a schedule.
import { createHash } from 'node:crypto';
import type { History } from '../../history/operation.ts';
import { toJson } from '../../history/plain-data.ts';
import { type Checker, combine, type Judgement, judgementOf, unknown, VALID } from '../../history/verdict.ts';
import { RoughNetwork } from '../../nemesis/faults/network.ts';
import { drawMix, type FaultMix } from '../../nemesis/mix.ts';
import { Nemesis } from '../../nemesis/nemesis.ts';
import { classic } from '../../nemesis/strategies/classic.ts';
import { violationOf } from '../../sim/cluster/breach.ts';
import { Cluster } from '../../sim/cluster/cluster.ts';
import type { FaultCounts } from '../../sim/cluster/fault-counts.ts';
import { driveWorkload } from '../../sim/drivers/clients.ts';
import { withDueTimers } from '../../sim/drivers/due-timers.ts';
import { Replayer } from '../../sim/drivers/replayer.ts';
import { Scheduler } from '../../sim/drivers/scheduler.ts';
import { settle } from '../../sim/drivers/settle.ts';
import { STREAM, Streams } from '../../sim/random.ts';
import type { Sinks } from '../../sim/recording/recorder.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import type { Ordering } from '../../store/run/order.ts';
import type { Experiment } from './experiment.ts';
import { mismatchOf, type Skipped } from './schedule-mismatch.ts';

/** One run, judged. */
export interface Trial extends Judgement {
  readonly steps: number;
  readonly history: History;
  /** Whether anything was decided or completed. */
  readonly progressed: boolean;
  /** Unknown only because nothing happened that a checker could judge. No limit was hit. */
  readonly idle: boolean;
  readonly faults: FaultCounts;
  /** The `sometimes` marks reached. */
  readonly marks: ReadonlySet<string> | undefined;
  readonly stepHash: number;
  /** The fault mix that the seed drew. A replay has none. */
  readonly mix: FaultMix | undefined;
  /** The steps that a replay could not take. */
  readonly skipped: readonly Skipped[];
  /** Present if a checker searched for a linearization. */
  readonly ordering?: Ordering;
}

const NONE_SKIPPED: readonly Skipped[] = [];

/** The run of one seed: a fault phase, then a healed phase. `messageTypes` gains the type of every message sent. */
export function runTrial(experiment: Experiment, seed: string, sinks?: Sinks, messageTypes?: Set<string>): Trial {
  const { layout, profile, spec } = experiment;
  const streams = new Streams(seed);
  const random = streams.open(STREAM.nemesis);
  const mix = drawMix(random, profile, experiment.allowedFaults, spec.faults);
  const scheduler = new Scheduler(new RoughNetwork(mix, streams.open(STREAM.network)), streams.open(STREAM.timers));
  const cluster = new Cluster(layout, scheduler, streams, { maxSteps: spec.maxSteps, sinks, messageTypes });
  scheduler.cluster = cluster;
  cluster.start();
  classic(new Nemesis(scheduler, mix, profile, random));
  driveWorkload(scheduler, false, mix.beatMs);
  while (scheduler.advance(mix.durationMs));
  cluster.now = mix.durationMs;
  settle(cluster, seed, () => scheduler.undelivered());
  return judge(experiment, cluster, mix, NONE_SKIPPED);
}

/** The run that a schedule describes. Steps that do not apply are skipped, and listed in the result. */
export function replayTrial(experiment: Experiment, steps: readonly Step[], sinks?: Sinks): Trial {
  const replayer = new Replayer(experiment.layout, { maxSteps: experiment.spec.maxSteps, sinks }, steps);
  const skipped: Skipped[] = [];
  const mayPause = experiment.allows('pause');
  steps.forEach((step, index) => {
    let reason: string | undefined;
    for (const due of mayPause ? [step] : withDueTimers(replayer.cluster, step)) reason = replayer.apply(due);
    if (reason !== undefined) skipped.push({ index, step, reason });
  });
  const trial = judge(experiment, replayer.cluster, undefined, skipped);
  const mismatch = trial.verdict !== 'invalid' ? mismatchOf(experiment.layout, steps, skipped) : undefined;
  return mismatch ? { ...trial, ...unknown(`the schedule does not fit this protocol: ${mismatch}`) } : trial;
}

/** Judges a cluster as it stands. */
export function judge(
  experiment: Experiment,
  cluster: Cluster,
  mix: FaultMix | undefined,
  skipped: readonly Skipped[],
): Trial {
  const { history, steps, halt, faults, marks, stepHash } = cluster;
  let judgement = halt ? judgementOf([halt]) : VALID;
  let ordering: Ordering | undefined;
  for (const checker of experiment.checkers) {
    const found: Judgement & Ordering = verdictOf(checker, history);
    if ((found.explanation || found.order) && !ordering?.explanation) ordering = found;
    judgement = combine(judgement, found);
  }
  if (cluster.stopped && !halt) {
    judgement = combine(
      judgement,
      unknown(`the run was stopped at its limit of ${steps} steps; --max-steps raises it`),
    );
  }
  const progressed = experiment.layout.system.workload?.progressed(history) ?? steps > 0;
  // A schedule that stops early is a scenario, and may well end before anything is decided.
  const idle = judgement.verdict === 'valid' && (cluster.settled ? !progressed : steps === 0);
  if (idle) judgement = unknown(steps === 0 ? 'no step was taken' : 'the run made no progress, so it tested nothing');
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
    marks,
    stepHash,
    mix,
    skipped,
    ordering,
  };
}

/** Equal for two runs that took the same steps at the same times and left the same history. */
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

/**
 * The healed phase: every fault ends, every message under way arrives, and the cluster runs on a perfect network until
 * its workload's goal is met or its time is up. It depends only on the cluster's state and a seed, so it is the same
 * after a seeded fault phase as after a replay of one.
 */
import { NEMESIS } from '../../history/operation.ts';
import type { Goal } from '../api/workload.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { driveWorkload } from '../drivers/clients.ts';
import { Scheduler } from '../drivers/scheduler.ts';
import { PERFECT_NETWORK } from '../network/delays.ts';
import type { Envelope } from '../network/envelope.ts';
import { Generators } from '../random.ts';
import type { SettleStep } from '../recording/steps.ts';
import { calm } from './calm.ts';
import { finishDeploys } from './finish-deploys.ts';
import { isUnfinished, lookAhead, waitOut } from './grace-period.ts';
import { healUnlessOutlasted } from './outlasting.ts';
import { type HealingRules, healingRules } from './versions.ts';

/** This stands in for the length of a protocol's timers where it sets none. */
export const DEFAULT_TIMEOUT_MS = 100;
/** The deadline of the healed phase is this many of the run's longest timer after the heal. */
export const TIMEOUTS_ALLOWED = 100;
/** This bounds the phase for a backoff that doubles without end. */
const LONGEST_WAIT_MS = 2 ** 40;
/** Past the deadline, the cluster is still watched until this long after the heal. */
const GRACE_PERIOD_MS = 600_000;
/** Without a goal the grace period is shorter, since there every failure of a user's checker pays for it. */
const GRACE_PERIOD_WITHOUT_GOAL_MS = 150_000;

export interface HealingOptions {
  /** The schedule lists the steps of a phase that meets its goal, as that of a seed does. */
  readonly listsSteps?: boolean;
  /** The run is judged at the deadline. That is much quicker on a stuck cluster, but may blame one that is only slow. */
  readonly skipsGracePeriod?: boolean;
  /** Brings the deadline forward to this many of the run's longest timer, which is quicker still. */
  readonly timeoutsAllowed?: number;
}

export function runHealedPhase(
  cluster: Cluster,
  settle: Omit<SettleStep, 'do'>,
  undelivered: () => readonly Envelope[],
  options: HealingOptions,
): void {
  if (cluster.stopped) return;
  if (!settle.confirms) heal(cluster, settle, undelivered, options);
  else if (healUnlessOutlasted(cluster, () => heal(cluster, settle, undelivered, options))) {
    cluster.recorder?.endHealing({ do: 'settle', seed: settle.seed ?? '', confirms: true }, cluster.now, 'whole');
  }
}

function heal(
  cluster: Cluster,
  { seed = '', version, waitMs }: Omit<SettleStep, 'do'>,
  undelivered: () => readonly Envelope[],
  options: HealingOptions,
): void {
  const { layout, now: startMs } = cluster;
  const { workload, checkers = [] } = layout.system;
  cluster.recorder?.beginHealing();
  const usual = healingRules(version);
  const rules = options.skipsGracePeriod ? { ...usual, hasGracePeriod: false } : usual;
  const phase = new HealedPhase(cluster, seed, undelivered, rules, options.timeoutsAllowed);
  phase.endFaults();
  const goal = workload?.goal?.((role) => layout.group(role).ids);
  const runsWithoutGoal = !goal && rules.runsWithoutGoal && (workload !== undefined || checkers.length > 0);
  if (runsWithoutGoal) phase.runWithoutGoal();
  const met = goal ? phase.pursue(goal, waitMs) : !runsWithoutGoal;
  const form = cluster.stopped ? 'stopped' : met && options.listsSteps ? 'listed' : 'whole';
  cluster.recorder?.endHealing(
    { do: 'settle', seed, ...(version && { version }), ...(waitMs !== undefined && { waitMs }) },
    startMs,
    form,
  );
  if (cluster.stopped) return;
  cluster.hasHealed = true;
  if (goal) cluster.fact(NEMESIS, 'deadline', goal.due);
}

class HealedPhase {
  private readonly cluster: Cluster;
  private readonly scheduler: Scheduler;
  private startMs: number;
  private readonly undelivered: () => readonly Envelope[];
  private readonly rules: HealingRules;
  private readonly timeoutsAllowed: number;
  private hasResent = false;

  /** Takes the cluster over from its driver. */
  constructor(
    cluster: Cluster,
    seed: string,
    undelivered: () => readonly Envelope[],
    rules: HealingRules,
    timeoutsAllowed = TIMEOUTS_ALLOWED,
  ) {
    cluster.generators = new Generators(seed, 'healed');
    this.cluster = cluster;
    this.scheduler = new Scheduler(PERFECT_NETWORK, () => cluster);
    this.scheduler.keepsOrder = rules.keepsOrder;
    this.startMs = cluster.now;
    this.undelivered = undelivered;
    this.rules = rules;
    this.timeoutsAllowed = timeoutsAllowed;
    cluster.driver = this.scheduler;
    for (const node of cluster.nodes) {
      node.generator = undefined;
      for (const timer of node.timers) this.scheduler.timerSet(timer);
    }
  }

  /** The time that deploys take to finish is not counted against the deadline. */
  endFaults(): void {
    const { cluster } = this;
    const { supervisor, calm: wasCalm } = cluster;
    calm(cluster);
    // A schedule that lists a healed phase ends with `settle`, which must then find nothing more to do.
    const rollsOn = !wasCalm && supervisor?.nextToDeploy !== undefined;
    if (!supervisor || cluster.stopped || (supervisor.deploying.length === 0 && !rollsOn)) return;
    this.resend();
    finishDeploys(this.scheduler, supervisor, rollsOn, this.timeoutMs());
    this.startMs = cluster.now;
  }

  /** Returns whether the goal was met. */
  pursue(goal: Goal, waitMs: number | undefined): boolean {
    const { cluster, scheduler } = this;
    let linesSeen = 0;
    let met = false;
    const isMet = (): boolean => {
      while (linesSeen < cluster.history.length) met = goal.met(cluster.history[linesSeen++]!);
      return met;
    };
    const reaches = (endMs: number): boolean => {
      scheduler.runUntil(endMs, isMet);
      return met;
    };

    const finish = (): boolean => {
      // A longer timer moves the deadline, so it is worked out again for each event.
      while (!isMet()) if (!scheduler.advance(this.deadlineMs())) break;
      if (!met && !cluster.stopped) {
        cluster.now = this.deadlineMs();
        if (this.rules.hasGracePeriod) waitOut(scheduler, this.startMs, GRACE_PERIOD_MS, reaches);
      }
      if (met && this.rules.deliversTheRest && !cluster.stopped) this.deliverTheRest();
      return met;
    };
    const failsNow = (): boolean => {
      const deadline = { time: cluster.now, process: NEMESIS, type: 'info', f: 'deadline', value: goal.due } as const;
      return !cluster.stopped && isUnfinished({ layout: cluster.layout, history: [...cluster.history, deadline] });
    };

    if (cluster.stopped) return false;
    scheduler.shortWaitMs = waitMs;
    if (!isMet()) this.begin();
    const earlyMs = this.startMs + (waitMs ?? Infinity);
    if (earlyMs >= this.deadlineMs() || reaches(earlyMs) || !failsNow()) return finish();
    // The rest of the phase is run all the same, and is left out only if the failure outlasts it.
    cluster.now = earlyMs;
    lookAhead(cluster, () => finish() || !failsNow());
    return met;
  }

  /** Runs for a while, and then until the clients have finished and the checkers are content, or the deadline. */
  runWithoutGoal(): void {
    const { cluster, scheduler, startMs } = this;
    if (cluster.stopped) return;
    const firstRequest = cluster.calls.made;
    this.begin();
    const shortestMs = 10 * Math.min(this.timeoutMs(), 1000);
    // Some clients never finish, so they are waited for only as long as their first plans reach.
    const clientsEndMs = Math.max(startMs + 10 * shortestMs, scheduler.plannedUntilMs + shortestMs);
    const areClientsBusy = (): boolean =>
      cluster.now < clientsEndMs && (scheduler.hasPlans() || cluster.calls.open.some(({ id }) => id >= firstRequest));
    const reaches = (endMs: number): boolean => {
      scheduler.runUntil(endMs);
      if (cluster.stopped) return false;
      cluster.now = endMs;
      return !areClientsBusy() && !isUnfinished(cluster);
    };
    const lastMs = (): number => Math.min(Math.max(this.deadlineMs(), clientsEndMs), startMs + LONGEST_WAIT_MS);
    for (let lengthMs = shortestMs; cluster.now < lastMs(); lengthMs *= 2) {
      if (reaches(Math.min(startMs + lengthMs, lastMs())) || cluster.stopped) return;
    }
    if (this.rules.hasGracePeriod) waitOut(scheduler, startMs, GRACE_PERIOD_WITHOUT_GOAL_MS, reaches);
  }

  /** Where no message may be lost, none may be left waiting either, if that is what a checker objects to. */
  private deliverTheRest(): void {
    const { cluster, scheduler } = this;
    const { faults } = cluster.legal.assumptions;
    if (faults.includes('drop') || faults.includes('partition')) return;
    this.resend();
    if (scheduler.undelivered().length === 0 || !isUnfinished(cluster)) return;
    scheduler.dismissClients();
    const endMs = cluster.now + this.timeoutMs();
    lookAhead(cluster, () => {
      scheduler.runUntil(endMs, () => scheduler.undelivered().length === 0);
      return !cluster.stopped && !isUnfinished(cluster);
    });
  }

  private begin(): void {
    this.resend();
    if (this.cluster.longestTimers.isProgramPace) this.scheduler.leastTimeoutMs = DEFAULT_TIMEOUT_MS;
    driveWorkload(this.scheduler, true, this.cluster.longestTimers.paceMs || DEFAULT_TIMEOUT_MS);
  }

  private resend(): void {
    if (!this.hasResent) for (const envelope of this.undelivered()) this.scheduler.sent(envelope);
    this.hasResent = true;
  }

  private timeoutMs(): number {
    return Math.max(this.cluster.longestTimers.paceMs, DEFAULT_TIMEOUT_MS);
  }

  private deadlineMs(): number {
    return this.startMs + Math.min(this.timeoutsAllowed * this.timeoutMs(), LONGEST_WAIT_MS);
  }
}

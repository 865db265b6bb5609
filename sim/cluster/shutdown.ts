/**
 * One program's time from SIGTERM to its exit, and whether a fault may be what holds it up. Nobody can see what a
 * program waits for, so any doubt is in its favour. Seeds with few faults still find a program that never exits.
 */
import type { Supervision, TimerPurpose } from '../api/hosting.ts';
import type { FaultCounts } from './fault-counts.ts';
import { type FaultName, KNOWN_FAULTS } from './faults.ts';
import type { Lateness } from './lateness.ts';
import type { Node } from './node.ts';

export const SUPERVISOR_TIMER: TimerPurpose = { kind: 'supervisor' };
export const GRACE_TIMER = 'grace period';

/** Delays that add up to less than this share of the grace period excuse nothing. */
const NEGLIGIBLE_SHARE = 0.01;
/** The others can hold a program up long after they have ended, by a half-open connection, a lease or a backoff. */
const PASSING_FAULTS: readonly FaultName[] = ['delay', 'duplicate', 'deploy'];

/** What a shutdown needs of the run. */
export interface Circumstances {
  readonly cluster: { readonly now: number; readonly nextOrder: number; readonly faults: FaultCounts };
  readonly lateness: Lateness;
  /** Whether some program has ended without cleaning up, which is as lasting as a kill. */
  readonly hasUncleanExit: boolean;
}

export class Shutdown {
  private readonly run: Circumstances;
  private readonly node: Node;
  private readonly supervision: Supervision;
  /** When SIGTERM was sent. */
  readonly startMs: number;
  /** How the run stood when the grace period last began. */
  private began = { lateMs: 0, order: 0 };
  /** Another program was stopping or down during the grace period, and this one may need it. */
  hasMissedPeer = false;
  /** When the node last sent or took a message, or had a timer fire late. */
  stirredMs: number;

  constructor(run: Circumstances, node: Node, supervision: Supervision) {
    this.run = run;
    this.node = node;
    this.supervision = supervision;
    this.startMs = this.stirredMs = run.cluster.now;
    this.beginGracePeriod();
  }

  /** Whether something has been late, or the node paused, since the grace period began. */
  get wasSlowed(): boolean {
    return this.matters(this.run.lateness.totalMs - this.began.lateMs) || this.node.resumedMs > this.startMs;
  }

  /** Whether a fault could be why the program has not exited cleanly by now. */
  get mayBeHeldUp(): boolean {
    const { run, node, began } = this;
    if (run.cluster.now === this.startMs) return false;
    const backlog = node.actor.hosting?.backlog?.(node.state);
    if (!backlog?.hasPlans && !backlog?.usesDevices && this.onlyTicks) return false;
    const hasLastingFault = KNOWN_FAULTS.some((fault) => !PASSING_FAULTS.includes(fault) && run.cluster.faults[fault]);
    if (hasLastingFault || run.hasUncleanExit || this.hasMissedPeer || this.wasSlowed) return true;
    // Earlier delays may have made it back off for longer than a grace period.
    return this.matters(began.lateMs) && !!backlog?.hasPlans && node.timers.some(({ order }) => order < began.order);
  }

  beginGracePeriod(): void {
    const { graceMs } = this.supervision;
    this.began = { lateMs: this.run.lateness.totalMs, order: this.run.cluster.nextOrder };
    this.node.setTimer(GRACE_TIMER, graceMs, graceMs, SUPERVISOR_TIMER);
  }

  /** Whether its intervals have run on time for half a grace period, several times each, without a word to any peer. */
  private get onlyTicks(): boolean {
    const { node } = this;
    const { now, faults } = this.run.cluster;
    const halfMs = this.supervision.graceMs / 2;
    const isShort = ({ purpose }: Node['timers'][number]): boolean =>
      purpose.kind !== 'program' || 3 * purpose.lengthMs <= halfMs;
    // An interval may be waiting for its disk to work, or for a time by a clock that was wrong.
    const mayWaitAlone = Boolean(faults['disk-error'] || faults.clock);
    return now - Math.max(this.stirredMs, node.resumedMs) >= halfMs && node.timers.every(isShort) && !mayWaitAlone;
  }

  private matters(lateMs: number): boolean {
    return lateMs > NEGLIGIBLE_SHARE * this.supervision.graceMs;
  }
}

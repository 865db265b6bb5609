/**
 * Follows a schedule within a protocol's assumptions. An edit, or a fix to the protocol, can leave a schedule silent
 * about a timer that falls due or a message that must arrive. Such steps are added, so that the run is still one that a
 * seed could give. A fault that the schedule names outright is followed even if it is ruled out, and is reported.
 */
import type { OpenCall } from '../cluster/calls.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { Timer } from '../cluster/node.ts';
import type { Pending } from '../legal/legal-order.ts';
import { type Reason, ruledOut } from '../legal/ruled-out.ts';
import { Envelope } from '../network/envelope.ts';
import { type DropCause, type Step, usualGapMs } from '../recording/schedule.ts';
import { timerOf, withDueTimers } from './due-timers.ts';
import type { Replayer } from './replayer.ts';

/** A message, a timer, or a client that will give up. */
type Awaited = Pending | OpenCall;

/** Why a step was not taken, or undefined if it was. */
type Refusal = Reason | undefined;

export interface ReplayListener {
  /** A step that the schedule did not name has just been taken. */
  added?(step: Step): void;
  /** A message that was passed over is now lost. */
  lost?(): void;
  /** The step being followed is one that no seed could take. */
  illegal?(reason: Reason): void;
}

export class LegalReplayer {
  private readonly replayer: Replayer;
  private readonly cluster: Cluster;
  private readonly listener: ReplayListener;
  /** Messages that had to arrive before the schedule named them. */
  private readonly early = new Set<Envelope>();
  private isOutOfOrder = false;

  constructor(replayer: Replayer, listener: ReplayListener) {
    this.replayer = replayer;
    this.cluster = replayer.cluster;
    this.listener = listener;
  }

  /** Takes `step` at the nearest legal time, after whatever must come before it. */
  follow(step: Step): Refusal {
    const { cluster } = this;
    const wantedMs = this.wantedMs(step);
    let own = this.subjectOf(step);
    if (own && !isPending(own) && own.givesUpMs === Infinity)
      return outOfOrder('clients from before the heal do not give up');
    if (step.do === 'deliver' && this.early.delete(own as Envelope)) return outOfOrder('it had already had to arrive');
    while (step.do !== 'start' && !cluster.stopped && !cluster.hasHealed) {
      own ??= this.subjectOf(step);
      if (own instanceof Timer && !own.live)
        return outOfOrder(`${own.node.self} had to reset or cancel that timer first`);
      const atMs = this.legalMs(wantedMs, own);
      const required = this.requiredBefore(step, own, atMs);
      if (!required) return this.takeNamed({ ...step, at: atMs });
      const refusal = this.takeRequired(required.event, required.atMs);
      if (refusal !== undefined) return outOfOrder(`an earlier step was due, but ${refusal.text}`);
    }
    return this.replayer.apply(step);
  }

  /** Takes `step` as it stands. Only the first step that is out of order is reported, since the rest may follow from it. */
  followAsWritten(step: Step): Refusal {
    const mayPause = this.cluster.legal.assumptions.faults.includes('pause');
    let refusal: Refusal;
    for (const due of mayPause ? [step] : withDueTimers(this.cluster, step)) {
      const disorder = this.isOutOfOrder ? undefined : this.disorderOf(due);
      refusal = this.take(due);
      if (refusal !== undefined) continue;
      if (due !== step && !isSameTimer(due, step)) this.listener.added?.(due);
      if (disorder) this.listener.illegal?.(outOfOrder(disorder));
      this.isOutOfOrder ||= disorder !== undefined;
    }
    return refusal;
  }

  private wantedMs(step: Step): number {
    return step.at ?? this.cluster.now + usualGapMs(step);
  }

  /** What `step` brings about, if that can happen now. */
  private subjectOf(step: Step): Awaited | undefined {
    const { cluster } = this;
    if (step.do === 'give-up') return cluster.calls.open.find(({ process }) => process === step.process);
    if (step.do === 'timer') {
      const node = cluster.find(step.node);
      return node?.status === 'running' ? timerOf(node, step.name) : undefined;
    }
    if (step.do === 'restart') {
      const node = cluster.find(step.node);
      return node?.status === 'crashed' ? node.timers[0] : undefined;
    }
    const envelope = step.do === 'deliver' ? this.replayer.find(step) : undefined;
    return envelope instanceof Envelope && envelope.isReceivable ? envelope : undefined;
  }

  private legalMs(wantedMs: number, own: Awaited | undefined): number {
    const { now, legal } = this.cluster;
    if (own === undefined) return Math.max(now, wantedMs);
    if (!isPending(own)) return Math.max(now, own.givesUpMs ?? wantedMs);
    return Math.max(now, legal.dueOf(own).earliestMs, Math.min(wantedMs, legal.deadlineOf(own)));
  }

  /** The first thing that must happen before `step` can be taken at `atMs`, and when. */
  private requiredBefore(
    step: Step,
    own: Awaited | undefined,
    atMs: number,
  ): { event: Awaited; atMs: number } | undefined {
    const { legal, nodes, calls } = this.cluster;
    let [event, firstMs]: [Awaited | undefined, number] = [undefined, atMs];
    const consider = (candidate: Awaited, deadlineMs: number): void => {
      if (deadlineMs < firstMs && candidate !== own) [event, firstMs] = [candidate, deadlineMs];
    };
    for (const envelope of legal.inFlight ?? []) consider(envelope, legal.deadlineOf(envelope));
    for (const node of nodes) for (const timer of node.timers) consider(timer, legal.deadlineOf(timer));
    for (const call of calls.open) consider(call, call.givesUpMs ?? Infinity);

    const asked = step.do === 'request' ? this.cluster.find(step.node) : undefined;
    if (asked?.status === 'running') event ??= legal.earlierTimer(asked, { earliestMs: atMs, latestMs: atMs });
    for (let next = event ?? own; next && isPending(next); ) {
      next = next instanceof Envelope && !next.isReceivable ? undefined : legal.predecessorOf(next);
      event = next ?? event;
    }
    return event && { event, atMs: Math.max(this.cluster.now, firstMs) };
  }

  private takeRequired(event: Awaited, atMs: number): Refusal {
    if (event instanceof Envelope && this.mayBeLost(event)) {
      this.cluster.now = atMs;
      this.cluster.drop(event, this.causeOfLoss(event), false);
      this.listener.lost?.();
      return undefined;
    }
    const step = { at: atMs, ...stepOf(event) };
    const refusal = this.replayer.apply(step);
    if (refusal !== undefined) return refusal;
    if (event instanceof Envelope) this.early.add(event);
    this.listener.added?.(step);
    return undefined;
  }

  /** Some steps were legal where the schedule was made, and depend on others that have not happened here. */
  private takeNamed(step: Step): Refusal {
    const { legal, calls } = this.cluster;
    const envelope = step.do === 'deliver' || step.do === 'drop' ? this.replayer.find(step) : undefined;
    if (step.do === 'request') {
      const isWaiting = calls.open.some(
        ({ process, givesUpMs }) => process === step.process && givesUpMs === undefined,
      );
      if (isWaiting) return outOfOrder(`client ${step.process} was still waiting for its last answer`);
    }
    if (!(envelope instanceof Envelope)) return this.take(step);
    if (step.do !== 'drop')
      return legal.isStaleCopy(envelope) ? outOfOrder('a later message had arrived') : this.take(step);
    if (step.cause === undefined || step.cause === 'loss') return this.take(step);
    if (!this.mayBeLost(envelope)) return { kind: 'inapplicable', text: `there was no ${step.cause} to lose it to` };
    return this.take({ ...step, cause: this.causeOfLoss(envelope) });
  }

  private take(step: Step): Refusal {
    const { legal, layout } = this.cluster;
    const envelope = step.do === 'deliver' ? this.replayer.find(step) : undefined;
    const isCopy = envelope instanceof Envelope && envelope.deliveries > 0;
    const objection = ruledOut(legal.assumptions, layout, step, isCopy);
    const refusal = this.replayer.apply(step);
    if (objection && refusal === undefined) this.listener.illegal?.(objection);
    return refusal;
  }

  /** How `step`, taken just as it is written, would break the legal order. */
  private disorderOf(step: Step): string | undefined {
    const { legal, now } = this.cluster;
    const own = this.subjectOf(step);
    const atMs = Math.max(now, this.wantedMs(step), own instanceof Timer ? own.earliestMs : 0);
    if (own instanceof Envelope && legal.isStaleCopy(own)) return 'a later message has arrived on this ordered link';
    if (own instanceof Envelope && this.early.has(own)) return 'this message was due before an earlier step';
    if (own && !isPending(own) && atMs < (own.givesUpMs ?? 0)) return 'the client is still within its patience';
    // Steps without times only give an order, so the millisecond that each of them takes is not held against them.
    const checkedMs = step.at === undefined && !(own instanceof Timer) ? 0 : atMs;
    if (own && isPending(own) && legal.deadlineOf(own) < checkedMs) return `it was due by ${legal.deadlineOf(own)} ms`;
    for (;;) {
      const event = this.requiredBefore(step, own, checkedMs)?.event;
      if (!(event instanceof Envelope && this.mayBeLost(event))) return event && `${nameOf(event)} is due first`;
      // This is legal if the message never arrives.
      legal.forget(event);
      this.early.add(event);
    }
  }

  private mayBeLost(envelope: Envelope): boolean {
    return this.cluster.transportOf(envelope).mayVanish(envelope);
  }

  private causeOfLoss(envelope: Envelope): DropCause {
    return this.cluster.transportOf(envelope).causeOfLoss(envelope);
  }
}

function outOfOrder(text: string): Reason {
  return { kind: 'out-of-order', text };
}

function isPending(event: Awaited): event is Pending {
  return event instanceof Envelope || event instanceof Timer;
}

function isSameTimer(a: Step, b: Step): boolean {
  return a.do === 'timer' && b.do === 'timer' && a.node === b.node && a.name === b.name;
}

function stepOf(event: Awaited): Step {
  if (event instanceof Timer && event.node.status === 'crashed') return { do: 'restart', node: event.node.self };
  if (event instanceof Timer) return { do: 'timer', node: event.node.self, name: event.name };
  if (!isPending(event)) return { do: 'give-up', process: event.process };
  return { do: 'deliver', from: event.from.self, to: event.to.self, type: event.type, ordinal: event.ordinal };
}

function nameOf(event: Awaited): string {
  if (event instanceof Timer) return `${event.node.self}'s ${event.name} timer`;
  if (!isPending(event)) return `the timeout of client ${event.process}`;
  return `the ${event.type} from ${event.from.self} to ${event.to.self}`;
}

/**
 * Which of a run's pending messages and timers must come first, and by when each must have happened. This is the part
 * of a protocol's assumptions that depends on the state of the run.
 */

import { type Node, Timer } from '../cluster/node.ts';
import type { Envelope } from '../network/envelope.ts';
import { Segments } from '../network/segments.ts';
import { type Assumptions, type Due, isDueBefore, longestDelayMs, mayStrike, PROMPT_MS } from './assumptions.ts';

export type Pending = Envelope | Timer;

interface OrderedLink {
  /** The link's messages under way, in the order sent. */
  readonly inFlight: Set<Envelope>;
  lastArrived: Envelope | undefined;
}

export class LegalOrder {
  readonly assumptions: Assumptions;
  /** This is false if any message may take any time, so that none need be tracked. */
  readonly bindsMessages: boolean;
  /** The messages under way, in the order sent. They are kept only if their delay is bounded. */
  readonly inFlight: Set<Envelope> | undefined;
  /** The segments under way, if some node has sockets. */
  readonly segments: Segments | undefined;
  private readonly longestDelayMs: number;
  private readonly links: Map<number, OrderedLink> | undefined;

  constructor(assumptions: Assumptions, hasSockets = false) {
    this.assumptions = assumptions;
    this.longestDelayMs = longestDelayMs(assumptions);
    this.inFlight = this.longestDelayMs < Infinity ? new Set() : undefined;
    this.links = assumptions.links === 'ordered' ? new Map() : undefined;
    this.segments = hasSockets ? new Segments() : undefined;
    this.bindsMessages = this.inFlight !== undefined || this.links !== undefined || hasSockets;
  }

  sent(envelope: Envelope): void {
    this.inFlight?.add(envelope);
    this.linkOf(envelope)?.inFlight.add(envelope);
    this.segments?.add(envelope);
  }

  /** Lifts the deadline of a segment that is held up, since its sender tries again ever more rarely. */
  stall(segment: Envelope): void {
    this.inFlight?.delete(segment);
    this.segments!.stalled.add(segment);
  }

  arrived(envelope: Envelope): void {
    this.forget(envelope);
    const link = this.linkOf(envelope);
    if (link) link.lastArrived = envelope;
  }

  /** Stops anything from waiting for the message. */
  forget(envelope: Envelope): void {
    this.inFlight?.delete(envelope);
    this.linkOf(envelope)?.inFlight.delete(envelope);
    this.segments?.remove(envelope);
  }

  /** On an ordered link, a copy cannot arrive once a later message has. */
  isStaleCopy(envelope: Envelope): boolean {
    const link = envelope.deliveries > 0 ? this.linkOf(envelope) : undefined;
    return link !== undefined && link.lastArrived !== envelope;
  }

  dueOf(event: Pending): Due {
    if (event instanceof Timer) return event;
    const { sentMs, order, deliveries } = event;
    return {
      earliestMs: sentMs + PROMPT_MS,
      latestMs: deliveries > 0 || this.segments?.stalled.has(event) ? Infinity : sentMs + this.longestDelayMs,
      order,
    };
  }

  /** The time by which `event` must have happened. What waited for a paused node follows promptly once it resumes. */
  deadlineOf(event: Pending): number {
    const node = event instanceof Timer ? event.node : event.to;
    if (node.status === 'paused' || (event instanceof Timer && this.mayLag(node))) return Infinity;
    const { latestMs } = this.dueOf(event);
    return latestMs <= node.resumedMs ? node.resumedMs + PROMPT_MS : latestMs;
  }

  /** Something pending that must happen before `event` may. */
  predecessorOf(event: Pending): Pending | undefined {
    const due = this.dueOf(event);
    if (event instanceof Timer) {
      for (const timer of event.node.timers) if (isDueBefore(timer, event)) return timer;
      return this.earlierMessage(event.node, due, false);
    }
    if (event.deliveries > 0) return this.earlierTimer(event.to, due);
    const ahead = this.segments?.ahead(event);
    if (ahead) return ahead;
    const firstOnLink = this.linkOf(event)?.inFlight.values().next().value;
    if (firstOnLink && firstOnLink.order < event.order) return firstOnLink;
    return this.earlierMessage(event.to, due, true) ?? this.earlierTimer(event.to, due);
  }

  /** A timer that `node` must handle before a message or a request that comes within `due`. */
  earlierTimer(node: Node, due: Omit<Due, 'order'>): Timer | undefined {
    // What comes just as a node resumes races with what waited for it.
    if (due.earliestMs <= node.resumedMs + PROMPT_MS && node.resumedMs <= due.latestMs) return undefined;
    return node.timers.find((timer) => timer.latestMs < due.earliestMs);
  }

  /**
   * Where a node may be paused and its messages delayed, one that does nothing for a while might have been paused. So
   * its timers may be late without a step that says so, as long as it catches up before it handles anything newer.
   */
  private mayLag({ member }: Node): boolean {
    return this.longestDelayMs === Infinity && mayStrike(this.assumptions, 'pause', member);
  }

  /** Finds a message to `receiver` that is due first. With `anyReceiver`, messages to other nodes count too, unless a pause has held them up. */
  private earlierMessage(receiver: Node, due: Due, anyReceiver: boolean): Envelope | undefined {
    if (!this.inFlight) return undefined;
    for (const envelope of this.inFlight) {
      const other = this.dueOf(envelope);
      if (!isDueBefore(other, due)) break;
      const { to } = envelope;
      if (to === receiver || (anyReceiver && to.status !== 'paused' && other.latestMs > to.resumedMs)) return envelope;
    }
    return undefined;
  }

  /** A connection keeps its own order, so its segments are on no ordered link. */
  private linkOf({ from, to, stream }: Envelope): OrderedLink | undefined {
    if (!this.links || stream !== undefined) return undefined;
    const key = from.member.position * from.cluster.nodes.length + to.member.position;
    if (!this.links.has(key)) this.links.set(key, { inFlight: new Set(), lastArrived: undefined });
    return this.links.get(key);
  }
}

import type { Operation } from '../../history/operation.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { Driver } from '../cluster/driver.ts';
import type { Node, Timer } from '../cluster/node.ts';
import type { Pending } from '../legal/legal-order.ts';
import type { Envelope } from '../network/envelope.ts';
import { isClogged, isReliable } from '../network/links.ts';
import { isHeldUp } from '../network/tcp.ts';
import type { Random } from '../random.ts';
import type { Action, Event } from './event-heap.ts';
import { EventQueue } from './event-queue.ts';

export const NEVER = -1;
/** The message waits until its receiver has just timed out or restarted, when news from the past does most harm. */
export const AMBUSH = -2;

/** Linux waits at least this long before it sends a lost segment again, and twice as long each further time. */
const RETRANSMISSION_MS = 200;
const MOST_RETRANSMISSIONS = 5;
/** One in this many losses of a segment breaks its connection. */
const LOSSES_PER_RESET = 4;

/** The fate of messages. All it learns of one is whether its receiver has a timer set. */
export interface Network {
  /** How long a message takes: NEVER if it is lost, or AMBUSH. */
  delayMs(receiverHasTimer: boolean): number;
  /** How long after a delivery the message arrives again: NEVER if it does not, or AMBUSH. */
  echoMs(receiverHasTimer: boolean): number;
}

/** Every message arrives once, in order, after 1 ms. */
export const PERFECT_NETWORK: Network = { delayMs: () => 1, echoMs: () => NEVER };

/** Is told of traffic, and never of what it holds. */
export interface Observer {
  sent(from: Node, type: string): void;
  succeeded(node: Node): void;
}

/** Drives a cluster through virtual time, always taking the earliest event next. */
export class Scheduler implements Driver {
  cluster!: Cluster;
  observer: Observer | undefined = undefined;
  /** False if the nemesis chooses the moment itself. Otherwise a timeout or a restart of the receiver is that moment. */
  timersSpringAmbushes = true;
  private readonly queue = new EventQueue();
  private readonly network: Network;
  private readonly jitter: Random;
  /** Events that came due for a paused node or on a clogged link. */
  private held: (Envelope | Timer)[] = [];
  /** The messages that wait for an ambush, by the position of their receiver. */
  private readonly ambushes: (Envelope[] | undefined)[] = [];
  /** Events that came up before one that must precede them, by that one. */
  private followers: Map<Pending, Pending[]> | undefined = undefined;
  /** The segments that will be lost, with their connections, when they come up. */
  private doomed: Set<Envelope> | undefined = undefined;
  /** False only for the healed phase of a schedule of version 1, which did not keep the legal order. */
  keepsOrder = true;
  private hasClients = true;
  /** The time of the latest thing that a client or the nemesis has planned. */
  plannedUntilMs = 0;
  /** Clients pace themselves by at least this, which keeps a long wait cheap. */
  clientPaceMs = 0;
  /** The `waitMs` of a healed phase. */
  shortWaitMs: number | undefined = undefined;
  /** Who waits for the answer to each request, from the request `firstAwaited` on. */
  private readonly waiting: (((completion: Operation) => void) | undefined)[] = [];
  private firstAwaited = 0;
  restartListeners: ((node: string) => void)[] | undefined = undefined;

  constructor(network: Network, jitter: Random) {
    this.network = network;
    this.jitter = jitter;
  }

  /** One function with an `argument` is much quicker than a new closure each time. */
  after<Argument>(delayMs: number, action: (argument: Argument) => void, argument: Argument): void;
  after(delayMs: number, action: () => void): void;
  after(delayMs: number, action: Action, argument?: unknown): void {
    const time = this.cluster.now + delayMs;
    if (time > this.plannedUntilMs) this.plannedUntilMs = time;
    this.queue.push(action, time, argument);
  }

  /** Calls `done` once the latest request has been answered. */
  awaitAnswer(requestId: number, done: (completion: Operation) => void): void {
    if (this.waiting.length === 0) this.firstAwaited = requestId;
    this.waiting[requestId - this.firstAwaited] = done;
  }

  /** Takes the next event. Returns false if the run has stopped, or nothing is due by `endMs`. */
  advance(endMs: number): boolean {
    const { cluster } = this;
    const entry = cluster.stopped ? undefined : this.queue.pop(endMs);
    if (entry === undefined) return false;
    const { event } = entry;
    cluster.now = entry.time;
    if (typeof event === 'function') this.act(event, entry.argument);
    else if (cluster.legal.bindsMessages || this.followers !== undefined) this.takeInOrder(event);
    else if ('message' in event) this.arrive(event);
    else if (event.live && !(event.node.timers.length > 1 && this.mustWait(event, event.node))) this.expire(event);
    return true;
  }

  /** Runs code of the workload or the nemesis. */
  act(action: Action, argument?: unknown): void {
    try {
      if (this.hasClients) action(argument as never);
    } catch (error) {
      this.cluster.failWorkload(error);
    }
  }

  /** The messages that have been neither delivered nor lost. */
  undelivered(): Envelope[] {
    const events = this.queue.events(isUndelivered);
    for (const event of this.held) events.push(event);
    for (const waiting of this.ambushes) if (waiting) for (const envelope of waiting) events.push(envelope);
    for (const waiting of this.followers?.values() ?? []) for (const event of waiting) events.push(event);
    return events.filter(isUndelivered).sort((a, b) => a.id - b.id);
  }

  /** Whether a client has planned something that has not happened yet. */
  hasPlans(): boolean {
    return this.queue.events((event) => typeof event === 'function').length > 0;
  }

  /** From now on, nothing that clients have planned happens. */
  dismissClients(): void {
    this.hasClients = false;
  }

  sent(envelope: Envelope): void {
    this.observer?.sent(envelope.from, envelope.type);
    if (envelope.lost) return;
    const delayMs = this.network.delayMs(envelope.to.timers.length > 0);
    if (delayMs === NEVER) this.lose(envelope);
    else {
      if (delayMs > 1 || delayMs === AMBUSH) this.cluster.faults.delay++;
      this.dispatch(envelope, delayMs);
    }
  }

  timerSet(timer: Timer): void {
    const spreadMs = timer.latestMs - timer.earliestMs;
    const dueMs = timer.earliestMs + (spreadMs > 0 ? this.jitter.below(spreadMs + 1) : 0);
    this.queue.push(timer, Math.max(dueMs, this.cluster.now));
  }

  answered(requestId: number, completion: Operation): void {
    if (this.observer && completion.type === 'ok') this.observer.succeeded(this.cluster.find(String(completion.node))!);
    const at = requestId - this.firstAwaited;
    const done = at >= 0 && at < this.waiting.length ? this.waiting[at] : undefined;
    if (!done) return;
    this.waiting[at] = undefined;
    // Later, so that no client acts while a handler is running.
    this.after(0, done, completion);
  }

  restarted(node: Node): void {
    if (this.timersSpringAmbushes) this.springAmbush(node);
    if (this.restartListeners) for (const listener of this.restartListeners) this.after(0, listener, node.self);
  }

  unblocked(): void {
    if (this.held.length === 0) return;
    const { held } = this;
    this.held = [];
    for (const event of held) this.queue.push(event, this.cluster.now);
  }

  /** Sends on their way the messages that wait to ambush a node. */
  springAmbush({ member }: Node): void {
    const waiting = this.ambushes[member.position];
    if (waiting === undefined) return;
    this.ambushes[member.position] = undefined;
    for (const envelope of waiting) this.queue.push(envelope, this.cluster.now + 1);
  }

  draw(): undefined {
    return undefined;
  }

  /** Takes an event that others may have to precede, or may be waiting for. */
  private takeInOrder(event: Pending): void {
    const { bindsMessages } = this.cluster.legal;
    if ('message' in event) {
      if (event.stream !== undefined) this.arriveInOrder(event);
      else if (bindsMessages && this.mustWait(event, event.to)) return;
      else this.arrive(event);
    } else if (event.live) {
      if ((bindsMessages || event.node.timers.length > 1) && this.mustWait(event, event.node)) return;
      this.expire(event);
    }
    this.releaseFollowers(event);
  }

  /** A delay on an ordered link, or the end of a pause, can bring an event up too soon. It then waits its turn. */
  private mustWait(event: Pending, { status }: Node): boolean {
    const first = status === 'running' && this.keepsOrder ? this.cluster.legal.predecessorOf(event) : undefined;
    if (first === undefined) return false;
    this.followers ??= new Map();
    if (!this.followers.get(first)?.push(event)) this.followers.set(first, [event]);
    return true;
  }

  private releaseFollowers(event: Pending): void {
    const followers = this.followers?.get(event);
    if (followers === undefined) return;
    this.followers!.delete(event);
    for (const follower of followers.sort((a, b) => a.order - b.order)) this.queue.push(follower, this.cluster.now);
  }

  private lose(envelope: Envelope): void {
    if (isReliable(envelope)) this.dispatch(envelope, 1);
    else if (envelope.stream !== undefined) this.dispatch(envelope, this.retransmissionMs(envelope));
    else this.cluster.drop(envelope, 'loss');
  }

  private arrive(envelope: Envelope): void {
    const { cluster } = this;
    const { to } = envelope;
    const isClear = to.status === 'running' && cluster.clogs.length === 0 && cluster.cut === undefined;
    if ((!isClear || cluster.legal.bindsMessages) && !this.getsThrough(envelope)) return;
    cluster.deliver(envelope);
    const echoMs = this.network.echoMs(to.timers.length > 0);
    if (echoMs !== NEVER && !isReliable(envelope)) this.dispatch(envelope, echoMs);
  }

  /** If it does not, it is held back or lost. */
  private getsThrough(envelope: Envelope): boolean {
    const { cluster } = this;
    const { status } = envelope.to;
    if (status === 'paused' || (cluster.clogs.length > 0 && isClogged(cluster.clogs, envelope))) {
      this.held.push(envelope);
      return false;
    }
    if (status === 'crashed' || cluster.cut?.severs(envelope)) {
      if (envelope.deliveries === 0) cluster.drop(envelope, status === 'crashed' ? 'crash' : 'partition');
      return false;
    }
    return !cluster.legal.bindsMessages || !cluster.legal.isStaleCopy(envelope);
  }

  private arriveInOrder(segment: Envelope): void {
    const { cluster } = this;
    if (segment.lost) return;
    if (this.doomed?.delete(segment)) cluster.drop(segment, 'loss');
    else if (segment.to.status === 'paused' || isHeldUp(cluster, segment) || isClogged(cluster.clogs, segment))
      this.held.push(segment);
    else if (!this.mustWait(segment, segment.to)) cluster.deliver(segment);
  }

  /** How long a segment takes whose first try was lost. */
  private retransmissionMs(segment: Envelope): number {
    if (this.jitter.below(LOSSES_PER_RESET) === 0) {
      this.doomed ??= new Set();
      this.doomed.add(segment);
      return 1;
    }
    this.cluster.faults.delay++;
    let tries = 1;
    while (tries < MOST_RETRANSMISSIONS && this.network.delayMs(false) === NEVER) tries++;
    return RETRANSMISSION_MS * (2 ** tries - 1);
  }

  private expire(timer: Timer): void {
    if (timer.node.status === 'paused') this.held.push(timer);
    else {
      this.cluster.fire(timer);
      if (this.timersSpringAmbushes) this.springAmbush(timer.node);
    }
  }

  private dispatch(envelope: Envelope, delayMs: number): void {
    if (delayMs === AMBUSH) this.lieInWait(envelope);
    else this.queue.push(envelope, this.cluster.now + delayMs);
  }

  private lieInWait(envelope: Envelope): void {
    const { position } = envelope.to.member;
    if (this.ambushes[position]) this.ambushes[position].push(envelope);
    else this.ambushes[position] = [envelope];
  }
}

function isUndelivered(event: Event): event is Envelope {
  return typeof event !== 'function' && 'message' in event && event.deliveries === 0 && !event.lost;
}

import type { Operation } from '../../history/operation.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { Driver } from '../cluster/driver.ts';
import type { Node, Timer } from '../cluster/node.ts';
import type { Pending } from '../legal/legal-order.ts';
import { AMBUSH, type Delays, NEVER, SEVERED } from '../network/delays.ts';
import type { Envelope } from '../network/envelope.ts';
import type { Dispatcher } from '../network/transport.ts';
import { GENERATOR, type Random } from '../random.ts';
import type { Action, Event } from './event-heap.ts';
import { EventQueue } from './event-queue.ts';

/** An observer is told of traffic and timers, and never of what a message or a state holds. */
export interface Observer {
  sent?(from: Node, type: string): void;
  /** Decides the fate of a message that has just left, in place of the network: a delay, or SEVERED. */
  intercept?(from: Node, to: Node): number | undefined;
  succeeded?(node: Node): void;
  timerSet?(timer: Timer): void;
  fired?(timer: Timer): void;
}

/** Drives a cluster through virtual time, always taking the earliest event next. */
export class Scheduler implements Driver, Dispatcher {
  readonly cluster: Cluster;
  readonly delays: Delays;
  readonly jitter: Random;
  observer: Observer | undefined = undefined;
  /** A timeout or a restart of its receiver springs an ambush, unless the nemesis chooses the moment itself. */
  timersSpringAmbushes = true;
  private readonly queue = new EventQueue();
  /** Events that came due for a paused node or on a clogged link. */
  private held: (Envelope | Timer)[] = [];
  /** The messages that wait for an ambush, by the position of their receiver. */
  private readonly ambushes: (Envelope[] | undefined)[] = [];
  /** Events that came up before one that must precede them, by that one. */
  private followers: Map<Pending, Pending[]> | undefined = undefined;
  /** Whether events wait for those that must legally precede them. */
  keepsOrder = true;
  private hasClients = true;
  /** The time of the latest thing that a client or the nemesis has planned. */
  plannedUntilMs = 0;
  /** Clients pace themselves by at least this, which keeps a long wait cheap. */
  clientPaceMs = 0;
  /** Clients are as patient as if the protocol's timeout were at least this. */
  leastTimeoutMs = 0;
  /** The `waitMs` of a healed phase. */
  shortWaitMs: number | undefined = undefined;
  /** Who waits for the answer to each request, from the request `firstAwaited` on. */
  private readonly waiting: (((completion: Operation) => void) | undefined)[] = [];
  private firstAwaited = 0;
  restartListeners: ((node: string) => void)[] | undefined = undefined;

  /** `clusterFor` gives the cluster that the scheduler is to drive. */
  constructor(delays: Delays, clusterFor: (driver: Driver) => Cluster) {
    this.delays = delays;
    this.cluster = clusterFor(this);
    this.jitter = this.cluster.generators.open(GENERATOR.timers);
  }

  /** Plans an action. One function with an `argument` is much quicker than a new closure each time. */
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

  /** Takes events until the run has stopped, nothing more is due by `endMs`, or `isDone` says so. */
  runUntil(endMs: number, isDone?: () => boolean): void {
    while (!isDone?.()) if (!this.advance(endMs)) return;
  }

  /** Takes the next event. Returns false if the run has stopped, or nothing is due by `endMs`. */
  advance(endMs: number): boolean {
    const { cluster } = this;
    const entry = cluster.stopped ? undefined : this.queue.pop(endMs);
    if (entry === undefined) return false;
    const { event } = entry;
    cluster.now = entry.time;
    if (typeof event === 'function') this.act(event, entry.argument);
    else if ('message' in event) cluster.transportOf(event).arrive(event, this);
    else this.takeTimer(event);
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
    const { observer } = this;
    observer?.sent?.(envelope.from, envelope.type);
    if (envelope.lost) return;
    const delayMs =
      observer?.intercept?.(envelope.from, envelope.to) ?? this.delays.delayMs(envelope.to.timers.length > 0);
    if (delayMs === NEVER || delayMs === SEVERED)
      this.cluster.transportOf(envelope).lose(envelope, this, delayMs === SEVERED);
    else {
      if (delayMs > 1 || delayMs === AMBUSH) this.cluster.faults.delay++;
      this.dispatch(envelope, delayMs);
    }
  }

  timerSet(timer: Timer): void {
    this.observer?.timerSet?.(timer);
    const spreadMs = timer.latestMs - timer.earliestMs;
    const dueMs = timer.earliestMs + (spreadMs > 0 ? this.jitter.below(spreadMs + 1) : 0);
    this.queue.push(timer, Math.max(dueMs, this.cluster.now));
  }

  answered(requestId: number, completion: Operation): void {
    if (completion.type === 'ok') this.observer?.succeeded?.(this.cluster.find(String(completion.node))!);
    const at = requestId - this.firstAwaited;
    const done = at >= 0 && at < this.waiting.length ? this.waiting[at] : undefined;
    if (!done) return;
    this.waiting[at] = undefined;
    // The answer is a later event, so that no client acts while a handler is running.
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

  dispatch(envelope: Envelope, delayMs: number): void {
    if (delayMs === AMBUSH) this.lieInWait(envelope);
    else this.queue.push(envelope, this.cluster.now + delayMs);
  }

  hold(event: Pending): void {
    this.held.push(event);
  }

  /** A delay on an ordered link, or the end of a pause, can bring an event up too soon. It then waits its turn. */
  deferBehindPredecessor(event: Pending, { isReachable }: Node): boolean {
    const first = isReachable && this.keepsOrder ? this.cluster.legal.predecessorOf(event) : undefined;
    if (first === undefined) return false;
    this.followers ??= new Map();
    if (!this.followers.get(first)?.push(event)) this.followers.set(first, [event]);
    return true;
  }

  releaseFollowers(event: Pending): void {
    const followers = this.followers?.get(event);
    if (followers === undefined) return;
    this.followers!.delete(event);
    for (const follower of followers.sort((a, b) => a.order - b.order)) this.queue.push(follower, this.cluster.now);
  }

  /** Fires a timer, unless it was cancelled, its node is paused, or something else must happen first. */
  private takeTimer(timer: Timer): void {
    const { node } = timer;
    if (timer.live) {
      const mayHavePredecessor = this.cluster.legal.bindsMessages || node.timers.length > 1;
      if (mayHavePredecessor && this.deferBehindPredecessor(timer, node)) return;
      if (node.status === 'paused') this.hold(timer);
      else this.fire(timer);
    }
    this.releaseFollowers(timer);
  }

  private fire(timer: Timer): void {
    this.observer?.fired?.(timer);
    this.cluster.fire(timer);
    if (this.timersSpringAmbushes) this.springAmbush(timer.node);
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

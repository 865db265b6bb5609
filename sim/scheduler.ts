import type { Operation } from '../history/operation.ts';
import { violationOf } from './breach.ts';
import type { Cluster, Driver } from './cluster.ts';
import { EventQueue } from './event-queue.ts';
import { Action, Envelope, Timer } from './events.ts';
import { isClogged, isReliable } from './links.ts';
import type { Node } from './node.ts';
import type { Random } from './random.ts';

export const NEVER = -1;

/** The fate of messages. It sees links, by node position, and message types: never a payload. */
export interface Network {
  /** How long a message takes, or NEVER if it is lost. */
  delayMs(from: number, to: number, type: string): number;
  /** How long after a delivery the message arrives again, or NEVER. */
  echoMs(): number;
}

/** Every message arrives once, in order, after 1 ms. */
export const PERFECT_NETWORK: Network = { delayMs: () => 1, echoMs: () => NEVER };

/** Drives a cluster through virtual time, always taking the earliest event next. */
export class Scheduler implements Driver {
  cluster!: Cluster;
  private readonly queue = new EventQueue();
  private readonly network: Network;
  private readonly jitter: Random;
  /** Events that came due for a paused node or on a clogged link. */
  private held: (Envelope | Timer)[] = [];
  /** By request id: who waits for the answer. */
  waiting: Map<number, (completion: Operation) => void> | undefined = undefined;
  restartListeners: ((node: string) => void)[] | undefined = undefined;

  constructor(network: Network, jitter: Random) {
    this.network = network;
    this.jitter = jitter;
  }

  after(delayMs: number, action: () => void): void {
    this.queue.push(new Action(action), this.cluster.now + delayMs);
  }

  /** Takes the next event. Returns false if the run has stopped, or nothing is due by `endMs`. */
  advance(endMs: number): boolean {
    const { cluster } = this;
    const event = cluster.stopped ? undefined : this.queue.pop(endMs);
    if (event === undefined) return false;
    cluster.now = event.time;
    if (event instanceof Envelope) this.arrive(event);
    else if (event instanceof Timer) this.expire(event);
    else this.act(event.run);
    return true;
  }

  /** Runs code of the workload or the nemesis. */
  act(action: () => void): void {
    try {
      action();
    } catch (error) {
      const { steps } = this.cluster;
      this.cluster.stop({ ...violationOf(error, `the workload, after step ${steps}`), step: steps });
    }
  }

  /** The messages that have been neither delivered nor lost. */
  undelivered(): Envelope[] {
    const envelopes = [...this.queue.events, ...this.held].filter((event) => event instanceof Envelope);
    return envelopes.filter((envelope) => envelope.deliveries === 0).sort((a, b) => a.id - b.id);
  }

  sent(envelope: Envelope): void {
    if (envelope.lost) return;
    const { cluster } = this;
    const drawnMs = this.network.delayMs(envelope.from.seat.position, envelope.to.seat.position, envelope.type);
    const delayMs = drawnMs === NEVER && isReliable(envelope) ? 1 : drawnMs;
    if (delayMs > 1) cluster.faults.delay++;
    if (delayMs === NEVER) cluster.drop(envelope, 'loss');
    else this.queue.push(envelope, cluster.now + delayMs);
  }

  timerSet(timer: Timer): void {
    const dueMs = timer.earliestMs + (timer.spreadMs > 0 ? this.jitter.below(timer.spreadMs + 1) : 0);
    this.queue.push(timer, Math.max(dueMs, this.cluster.now));
  }

  answered(requestId: number, completion: Operation): void {
    const done = this.waiting?.get(requestId);
    if (!done) return;
    this.waiting!.delete(requestId);
    // Later, so that no client acts while a handler is running.
    this.after(0, () => done(completion));
  }

  restarted(node: Node): void {
    for (const listener of this.restartListeners ?? []) this.after(0, () => listener(node.self));
  }

  unblocked(): void {
    if (this.held.length === 0) return;
    const { held } = this;
    this.held = [];
    for (const event of held) this.queue.push(event, this.cluster.now);
  }

  draw(): undefined {
    return undefined;
  }

  private arrive(envelope: Envelope): void {
    const { cluster } = this;
    const { status } = envelope.to;
    if (status === 'paused' || (cluster.clogs.length > 0 && isClogged(cluster.clogs, envelope)))
      this.held.push(envelope);
    else if (status === 'crashed' || cluster.cut?.severs(envelope)) {
      if (envelope.deliveries === 0) cluster.drop(envelope, status === 'crashed' ? 'crash' : 'partition');
    } else {
      cluster.deliver(envelope);
      const echoMs = this.network.echoMs();
      if (echoMs !== NEVER && !isReliable(envelope)) this.queue.push(envelope, cluster.now + echoMs);
    }
  }

  private expire(timer: Timer): void {
    if (!timer.live) return;
    if (timer.node.status === 'paused') this.held.push(timer);
    else this.cluster.fire(timer);
  }
}

/**
 * The segments of one connection arrive in order and once. They wait out a partition or the receiver's crash, as
 * retransmitted ones would. To drop one is to break its connection: the segments behind it are lost too, and a `BROKEN`
 * segment takes their place.
 */
import { BROKEN } from '../api/hosting.ts';
import type { DropCause } from '../recording/steps.ts';
import { NEVER } from './delays.ts';
import type { Envelope } from './envelope.ts';
import { isClogged, isReliable } from './links.ts';
import type { Segments } from './segments.ts';
import type { Dispatcher, Transport, Wiring } from './transport.ts';

/** Linux waits at least this long before it sends a lost segment again, and twice as long each further time. */
const RETRANSMISSION_MS = 200;
const MOST_RETRANSMISSIONS = 5;
/** One in this many losses of a segment breaks its connection. */
const LOSSES_PER_RESET = 4;

export class Tcp implements Transport {
  private readonly cluster: Wiring;
  private readonly segments: Segments;
  /** The segments that a scheduler will lose with their connections. The healed phase has another, which spares them. */
  private readonly doomedBy = new Map<Envelope, Dispatcher>();

  constructor(cluster: Wiring, segments: Segments) {
    this.cluster = cluster;
    this.segments = segments;
  }

  sent(segment: Envelope): void {
    const { legal, steps } = this.cluster;
    legal.sent(segment);
    const ahead = this.segments.ahead(segment);
    const mayBeResent = legal.assumptions.faults.includes('drop') || (ahead && this.segments.stalled.has(ahead));
    // A node that has yet to start for the first time holds nothing up.
    if (mayBeResent || (steps > 0 && this.isCutOff(segment))) legal.stall(segment);
  }

  lose(segment: Envelope, dispatcher: Dispatcher, isSevered: boolean): void {
    dispatcher.dispatch(segment, isReliable(segment) ? 1 : this.retransmissionMs(segment, dispatcher, isSevered));
  }

  arrive(segment: Envelope, dispatcher: Dispatcher): void {
    if (!segment.lost) this.tryDelivery(segment, dispatcher);
    dispatcher.releaseFollowers(segment);
  }

  /** Nothing behind a lost segment may arrive, or the stream would have a hole. */
  dropped(lost: Envelope): void {
    const { cluster } = this;
    for (const segment of this.segments.behind(lost)) {
      segment.lost = true;
      cluster.legal.forget(segment);
      cluster.recorder?.dropped(segment, 'loss', false);
    }
    const notice = { ...BROKEN, stream: lost.stream };
    cluster.post(lost.from, lost.to, notice.type, notice);
  }

  disorder(segment: Envelope): string | undefined {
    if (segment.deliveries > 0) return 'a connection repeats nothing';
    return this.segments.ahead(segment) && 'an earlier part of its connection had not arrived';
  }

  /** Neither a crash nor a partition loses a segment. */
  causeOfLoss(): DropCause {
    return 'loss';
  }

  /** Losing a segment breaks its connection, so only a step of its own may do that. */
  mayVanish(): boolean {
    return false;
  }

  /** The cluster calls this after each crash and restart, and each change of partition. */
  linksChanged(): void {
    for (const segment of this.segments.all()) if (this.isCutOff(segment)) this.cluster.legal.stall(segment);
    this.cluster.driver.unblocked?.();
  }

  private tryDelivery(segment: Envelope, dispatcher: Dispatcher): void {
    const { cluster } = this;
    const isHeld = segment.to.status === 'paused' || this.isCutOff(segment) || isClogged(cluster.clogs, segment);
    if (this.doomedBy.get(segment) === dispatcher) cluster.drop(segment, 'loss');
    else if (isHeld) dispatcher.hold(segment);
    else if (!dispatcher.deferBehindPredecessor(segment, segment.to)) cluster.deliver(segment);
  }

  /** Whether a segment must wait for a restart or for the end of a partition. */
  private isCutOff(segment: Envelope): boolean {
    return (segment.to.status === 'crashed' && !segment.to.isReachable) || this.cluster.cut?.severs(segment) === true;
  }

  /** How long a segment takes whose first try was lost. */
  private retransmissionMs(segment: Envelope, dispatcher: Dispatcher, isSevered: boolean): number {
    if (isSevered || dispatcher.jitter.below(LOSSES_PER_RESET) === 0) {
      this.doomedBy.set(segment, dispatcher);
      return 1;
    }
    this.cluster.faults.delay++;
    let tries = 1;
    while (tries < MOST_RETRANSMISSIONS && dispatcher.delays.delayMs(false) === NEVER) tries++;
    return RETRANSMISSION_MS * (2 ** tries - 1);
  }
}

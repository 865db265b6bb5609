/** The messages of actors, and UDP. Each may be lost or repeated on its own, and a partition or a crash loses it. */
import { mayDrop } from '../legal/assumptions.ts';
import type { DropCause } from '../recording/steps.ts';
import { NEVER } from './delays.ts';
import type { Envelope } from './envelope.ts';
import { isClogged, isReliable } from './links.ts';
import type { Dispatcher, Transport, Wiring } from './transport.ts';

export class Datagrams implements Transport {
  private readonly cluster: Wiring;

  constructor(cluster: Wiring) {
    this.cluster = cluster;
  }

  sent(envelope: Envelope): void {
    const { cut, recorder, legal } = this.cluster;
    if (cut?.severs(envelope)) {
      envelope.lost = true;
      recorder?.dropped(envelope, 'partition', false);
    } else if (legal.bindsMessages) legal.sent(envelope);
  }

  lose(envelope: Envelope, dispatcher: Dispatcher): void {
    if (isReliable(envelope)) dispatcher.dispatch(envelope, 1);
    else this.cluster.drop(envelope, 'loss');
  }

  arrive(envelope: Envelope, dispatcher: Dispatcher): void {
    const { cluster } = this;
    const { to } = envelope;
    const { bindsMessages } = cluster.legal;
    if (bindsMessages && dispatcher.deferBehindPredecessor(envelope, to)) return;
    const isClear = to.status === 'running' && cluster.clogs.length === 0 && cluster.cut === undefined;
    if ((isClear && !bindsMessages) || this.passesFaults(envelope, dispatcher)) {
      cluster.deliver(envelope);
      const echoMs = dispatcher.delays.echoMs(to.timers.length > 0);
      if (echoMs !== NEVER && !isReliable(envelope)) dispatcher.dispatch(envelope, echoMs);
    }
    dispatcher.releaseFollowers(envelope);
  }

  causeOfLoss(envelope: Envelope): DropCause {
    return envelope.to.status === 'crashed' ? 'crash' : this.cluster.cut?.severs(envelope) ? 'partition' : 'loss';
  }

  mayVanish(envelope: Envelope): boolean {
    const { from, to } = envelope;
    return this.causeOfLoss(envelope) !== 'loss' || mayDrop(this.cluster.legal.assumptions, from.member, to.member);
  }

  /** Returns whether the message can be delivered now. One that cannot is held back or dropped here. */
  private passesFaults(envelope: Envelope, dispatcher: Dispatcher): boolean {
    const { cluster } = this;
    if (envelope.to.status === 'paused' || (cluster.clogs.length > 0 && isClogged(cluster.clogs, envelope))) {
      dispatcher.hold(envelope);
      return false;
    }
    const cause = this.causeOfLoss(envelope);
    if (cause === 'loss') return !cluster.legal.bindsMessages || !cluster.legal.isStaleCopy(envelope);
    if (envelope.deliveries === 0) cluster.drop(envelope, cause);
    return false;
  }
}

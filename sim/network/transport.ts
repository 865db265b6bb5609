/** A transport holds the rules by which a message travels. There are two: datagrams.ts and tcp.ts. */
import type { Message } from '../api/actor.ts';
import type { Driver } from '../cluster/driver.ts';
import type { Node } from '../cluster/node.ts';
import type { LegalOrder } from '../legal/legal-order.ts';
import type { Random } from '../random.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Clog, DropCause } from '../recording/steps.ts';
import type { Delays } from './delays.ts';
import type { Envelope } from './envelope.ts';
import type { Cut } from './links.ts';

export interface Transport {
  /** The message has just left its sender. */
  sent(envelope: Envelope): void;
  /** In a seeded run, the network has lost a try at sending the message. If `isSevered`, it loses every try. */
  lose(envelope: Envelope, dispatcher: Dispatcher, isSevered: boolean): void;
  /** In a seeded run, the message is due at its receiver. */
  arrive(envelope: Envelope, dispatcher: Dispatcher): void;
  /** The message has been lost for good. */
  dropped?(envelope: Envelope): void;
  /** Why the message cannot arrive now, whatever the assumptions, although nothing stands in its way. */
  disorder?(envelope: Envelope): string | undefined;
  /** How the message would be lost if it were lost now. */
  causeOfLoss(envelope: Envelope): DropCause;
  /** Whether a schedule that never names the message may be taken to have lost it. */
  mayVanish(envelope: Envelope): boolean;
}

/** What a transport needs of the cluster. */
export interface Wiring {
  readonly steps: number;
  readonly cut: Cut | undefined;
  readonly clogs: readonly Clog[];
  readonly legal: LegalOrder;
  readonly recorder: Recorder | undefined;
  readonly driver: Driver;
  readonly faults: { delay: number };
  post(from: Node, to: Node, type: string, message: Message): void;
  deliver(envelope: Envelope): void;
  drop(envelope: Envelope, cause: DropCause): void;
}

/** What a transport needs of the scheduler. */
export interface Dispatcher {
  readonly delays: Delays;
  readonly jitter: Random;
  dispatch(envelope: Envelope, delayMs: number): void;
  /** Keeps the message until a pause, a clog or a partition ends, or a node restarts. */
  hold(envelope: Envelope): void;
  /** If something else must happen first, this keeps the message until it has, and returns true. */
  deferBehindPredecessor(envelope: Envelope, receiver: Node): boolean;
  /** Brings up again whatever was deferred behind the message. */
  releaseFollowers(envelope: Envelope): void;
}

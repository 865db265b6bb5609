import type { Message } from '../api/actor.ts';
import type { Node } from '../cluster/node.ts';

/** A message on its way, with what the network knows of it. */
export class Envelope {
  /** The run's messages are numbered from 0. */
  readonly id: number;
  readonly from: Node;
  readonly to: Node;
  readonly type: string;
  readonly message: Message;
  readonly sentMs: number;
  /** This rises with each message sent and each timer set, and breaks ties. */
  readonly order: number;
  /** The messages of one type on one link are numbered from 1, but only while recording or replaying. */
  ordinal = 0;
  deliveries = 0;
  lost = false;
  /** The connection that the message is a segment of, if it is one (see tcp.ts). */
  stream: string | undefined = undefined;

  constructor(id: number, from: Node, to: Node, type: string, message: Message, sentMs = 0, order = 0) {
    this.id = id;
    this.from = from;
    this.to = to;
    this.type = type;
    this.message = message;
    this.sentMs = sentMs;
    this.order = order;
  }

  /** Whether its receiver could take it now. A machine with no process takes only segments. */
  get isReceivable(): boolean {
    return this.stream === undefined ? this.to.status === 'running' : this.to.isReachable;
  }
}

import type { Message } from '../api/actor.ts';
import type { Node } from '../cluster/node.ts';

/** A message on its way, with what the network knows of it. */
export class Envelope {
  /** Counts the run's messages, from 0. */
  readonly id: number;
  readonly from: Node;
  readonly to: Node;
  readonly type: string;
  readonly message: Message;
  readonly sentMs: number;
  /** Rises with each message sent and each timer set. */
  readonly order: number;
  /** Counts the messages of this type on this link, from 1. Known only while recording or replaying. */
  ordinal = 0;
  deliveries = 0;
  lost = false;
  /** Set if the message is a segment of a stream (see api/sockets.ts). */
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
}

import type { Message } from '../api/actor.ts';
import type { Node } from './node.ts';

/** What can wait in the event queue. A function is something that the nemesis or a client does. */
export type Event = Envelope | Timer | (() => void);

export class Envelope {
  /** Counts the run's messages, from 0. */
  readonly id: number;
  readonly from: Node;
  readonly to: Node;
  readonly type: string;
  readonly message: Message;
  /** Counts the messages of this type on this link, from 1. Known only while recording or replaying. */
  ordinal = 0;
  deliveries = 0;
  lost = false;

  constructor(id: number, from: Node, to: Node, type: string, message: Message) {
    this.id = id;
    this.from = from;
    this.to = to;
    this.type = type;
    this.message = message;
  }
}

export class Timer {
  readonly node: Node;
  readonly name: string;
  /** It fires at true time `earliestMs`, or up to `spreadMs` later. */
  readonly earliestMs: number;
  readonly spreadMs: number;
  /** False once it has fired, or was cancelled, replaced or lost in a crash. */
  live = true;

  constructor(node: Node, name: string, earliestMs: number, spreadMs: number) {
    this.node = node;
    this.name = name;
    this.earliestMs = earliestMs;
    this.spreadMs = spreadMs;
  }
}

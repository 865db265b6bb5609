import type { Message } from './actor.ts';
import type { Node } from './node.ts';

/** What can wait in the event queue, which sets `time` and `order`. */
export type Event = Envelope | Timer | Action;

export class Envelope {
  time = 0;
  order = 0;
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
  time = 0;
  order = 0;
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

/** Something that the nemesis or a client does. */
export class Action {
  time = 0;
  order = 0;
  readonly run: () => void;

  constructor(run: () => void) {
    this.run = run;
  }
}

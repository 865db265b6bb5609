import type { Envelope } from '../network/envelope.ts';
import type { Node } from './node.ts';

interface Handling {
  readonly envelope: Envelope;
  /** Whether its receiver has sent a message of the same type to anyone, and whether to its sender. */
  isPassedOn: boolean;
  isReturned: boolean;
}

/** Notes the types of message that are not always answered with one of their own type. */
export class Answers {
  /** The types of which some message led to no other. */
  readonly ended = new Set<string>();
  /** The types of which some message led to none for its sender. */
  readonly unreturned = new Set<string>();
  private readonly handling = new Map<Node, Handling[]>();
  private latest: Node | undefined;

  /** A step of `node` begins, which handles `envelope` or else a timer. */
  begin(node: Node, envelope?: Envelope): void {
    // A timer that is firing is no longer among its node's, and may be the one that a message was put by for.
    if (envelope || node !== this.latest) this.finish();
    this.latest = node;
    if (!envelope) return;
    // The bytes of a connection are no messages, and a busy one goes back and forth for ever.
    if (envelope.stream !== undefined) this.ended.add(envelope.type);
    const handling = { envelope, isPassedOn: false, isReturned: false };
    if (!this.handling.get(node)?.push(handling)) this.handling.set(node, [handling]);
  }

  sent({ from, to, type }: Envelope): void {
    for (const handling of this.handling.get(from) ?? []) {
      if (handling.envelope.type !== type) continue;
      handling.isPassedOn = true;
      handling.isReturned ||= handling.envelope.from === to;
    }
  }

  /** A node that has a timer due at once may have put a message by, and has yet to answer it. */
  private finish(): void {
    const node = this.latest;
    if (!node || node.timers.some(({ latestMs }) => latestMs <= node.cluster.now)) return;
    for (const { envelope, isPassedOn, isReturned } of this.handling.get(node) ?? []) {
      if (!isPassedOn) this.ended.add(envelope.type);
      if (!isReturned) this.unreturned.add(envelope.type);
    }
    this.handling.delete(node);
  }
}

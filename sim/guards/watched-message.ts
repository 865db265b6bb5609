import { type Message, typeOf } from '../api/actor.ts';
import { type Compiled, compiledFor, shapedCopy } from '../cluster/shaped-copy.ts';
import { matches } from './contents.ts';
import { detached } from './outbox.ts';

/** What the network carries under light guards: a snapshot of a message, with the original to compare it with. */
export class WatchedMessage {
  readonly type: string;
  /** How many of its receivers it has yet to reach. */
  awaited: number;
  private readonly original: Message;
  private readonly snapshot: Message;
  private readonly compiled: Compiled | undefined;

  constructor(original: Message, receivers: number) {
    this.awaited = receivers;
    this.original = original;
    this.compiled = compiledFor(original);
    this.snapshot = detached(original, 'sent a message', this.compiled?.copy);
    this.type = typeOf(this.snapshot);
  }

  /** Whether the sender has left the original as it was. */
  isUnchanged(): boolean {
    const { original, snapshot, compiled } = this;
    return compiled?.fits(original) ? compiled.agree(original, snapshot, matches) : matches(original, snapshot);
  }

  /** A copy for one receiver. */
  open(): Message {
    return this.compiled ? this.compiled.copy(this.snapshot) : shapedCopy(this.snapshot);
  }
}

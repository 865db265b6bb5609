/** What the protocol's assumptions mean for the messages and timers of the exact search. */
import type { Member } from '../../../sim/cluster/member.ts';
import {
  type Assumptions,
  longestDelayMs,
  mayDrop,
  mayDuplicate,
  mayStrike,
  PROMPT_MS,
} from '../../../sim/legal/assumptions.ts';
import type { BoundedModel } from '../bounds.ts';
import type { NetworkMessage } from '../transitions/isolated-node.ts';
import { isSameLink, type Pending } from './state.ts';

/** The speeds of a wrong clock that are tried: the true one, and the nemesis's slowest and fastest. */
const CLOCK_PERCENTS = [100, 50, 200];
const TRUE_CLOCK = [100];

export class Rules {
  /** Whether each link delivers in the order sent, however long its messages take. */
  readonly keepsOrder: boolean;
  /** Time is left out and every message may repeat, as in the main search. */
  readonly isRelaxed: boolean;
  private readonly assumptions: Assumptions;
  private readonly members: readonly Member[];

  constructor({ assumptions, layout }: BoundedModel, isRelaxed: boolean) {
    this.assumptions = assumptions;
    this.members = layout.members;
    this.isRelaxed = isRelaxed;
    this.keepsOrder = !isRelaxed && assumptions.links === 'ordered';
  }

  /** How long a message takes, or undefined if there is no bound. */
  get delayMs(): Pending['afterMs'] {
    const longestMs = longestDelayMs(this.assumptions);
    return this.isRelaxed || longestMs === Infinity ? undefined : [PROMPT_MS, longestMs];
  }

  mayRepeat({ from, to }: NetworkMessage): boolean {
    return this.isRelaxed || mayDuplicate(this.assumptions, this.members[from]!, this.members[to]!);
  }

  /**
   * Whether a new message adds nothing, because two like it are under way and may repeat. Without this, a node that
   * answers every duplicate would fill the network without end.
   */
  isSurplus({ message }: Pending, underWay: readonly Pending[]): boolean {
    if (!message || !this.mayRepeat(message)) return false;
    const onLink = underWay.filter((other) => isSameLink(other.message, message));
    return (this.keepsOrder ? onLink.slice(-2) : onLink).filter((other) => other.message === message).length >= 2;
  }

  /** The fault by which a message to a running node can be lost. */
  lossOf({ from, to }: NetworkMessage): 'loss' | 'partition' | undefined {
    const ends = [this.members[from]!, this.members[to]!] as const;
    if (mayDrop(this.assumptions, ...ends)) return 'loss';
    return from !== to && ends.every((end) => mayStrike(this.assumptions, 'partition', end)) ? 'partition' : undefined;
  }

  /** Whether it may happen after it is due: its node may be paused, or it is only the least that a client waits. */
  mayBeLate({ node }: Pending): boolean {
    return node === undefined || mayStrike(this.assumptions, 'pause', this.members[node]!);
  }

  clockPercents(node: number): readonly number[] {
    return !this.isRelaxed && mayStrike(this.assumptions, 'clock', this.members[node]!) ? CLOCK_PERCENTS : TRUE_CLOCK;
  }
}

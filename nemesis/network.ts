import type { Random } from '../sim/random.ts';
import { AMBUSH, NEVER, type Network } from '../sim/scheduler.ts';
import type { FaultMix } from './mix.ts';

const LONGEST_TAIL_IN_BEATS = 500;

/** Delays, loses and repeats each message on its own. Reordering follows from the delays. */
export class RoughNetwork implements Network {
  private readonly mix: FaultMix;
  private readonly random: Random;
  private duplicates = 0;

  constructor(mix: FaultMix, random: Random) {
    this.mix = mix;
    this.random = random;
  }

  delayMs(receiverHasTimer: boolean): number {
    const { mix, random } = this;
    if (random.chance(mix.drop)) return NEVER;
    if (!random.chance(mix.tail)) return 1 + random.below(mix.delayMs);
    return receiverHasTimer && random.chance(mix.ambush) ? AMBUSH : this.lateMs();
  }

  echoMs(receiverHasTimer: boolean): number {
    const { mix, random } = this;
    if (this.duplicates === mix.mostDuplicates || !random.chance(mix.duplicate)) return NEVER;
    this.duplicates++;
    if (receiverHasTimer && random.chance(mix.ambush)) return AMBUSH;
    return random.chance(0.5) ? this.lateMs() : 1 + random.below(mix.delayMs);
  }

  /** An ordinary delay and a Pareto-distributed one, by division alone. */
  private lateMs(): number {
    const beats = Math.min(0.4 / (1 - this.random.fraction()), LONGEST_TAIL_IN_BEATS);
    return 1 + this.random.below(this.mix.delayMs) + Math.ceil(this.mix.beatMs * beats);
  }
}

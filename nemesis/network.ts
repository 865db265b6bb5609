import type { Random } from '../sim/random.ts';
import { NEVER, type Network } from '../sim/scheduler.ts';
import type { FaultMix } from './mix.ts';

const LONGEST_TAIL_IN_BEATS = 500;

/** Delays, loses and repeats each message on its own. Reordering follows from the delays. */
export class RoughNetwork implements Network {
  private readonly mix: FaultMix;
  private readonly random: Random;

  constructor(mix: FaultMix, random: Random) {
    this.mix = mix;
    this.random = random;
  }

  delayMs(): number {
    const { mix, random } = this;
    if (random.chance(mix.drop)) return NEVER;
    return 1 + random.below(mix.delayMs) + (random.chance(mix.tail) ? this.tailMs() : 0);
  }

  echoMs(): number {
    const { mix, random } = this;
    if (!random.chance(mix.duplicate)) return NEVER;
    return 1 + random.below(mix.delayMs) + (random.chance(0.5) ? this.tailMs() : 0);
  }

  /** A Pareto distribution, by division alone. */
  private tailMs(): number {
    const beats = 0.5 / (1 - this.random.fraction());
    return Math.ceil(this.mix.beatMs * Math.min(beats, LONGEST_TAIL_IN_BEATS));
  }
}

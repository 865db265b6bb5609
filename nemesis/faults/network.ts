import { AMBUSH, type Delays, NEVER } from '../../sim/network/delays.ts';
import type { Random } from '../../sim/random.ts';
import type { FaultMix } from '../mix.ts';

const LONGEST_TAIL_IN_BEATS = 500;
const UNLIMITED = -1;

/** Delays, loses and repeats each message on its own. Reordering follows from the delays. */
export class RoughNetwork implements Delays {
  private readonly mix: FaultMix;
  private readonly random: Random;
  /** The share of messages that are late. */
  private readonly late: number;
  private duplicatesLeft: number;

  constructor(mix: FaultMix, random: Random) {
    this.mix = mix;
    this.random = random;
    this.late = (1 - mix.drop) * mix.tail;
    this.duplicatesLeft = mix.duplicate === 0 ? 0 : (mix.mostDuplicates ?? UNLIMITED);
  }

  // For speed, one draw decides both the message's fate and its delay: the part of the range that is left is uniform too.
  delayMs(receiverHasTimer: boolean): number {
    const { mix, late } = this;
    const { drop } = mix;
    const draw = this.random.fraction();
    if (draw >= drop + late) return uniformMs((draw - drop - late) / (1 - drop - late), mix.delayMs);
    if (draw < drop) return NEVER;
    return receiverHasTimer && draw < drop + late * mix.ambush ? AMBUSH : this.lateMs();
  }

  echoMs(receiverHasTimer: boolean): number {
    if (this.duplicatesLeft === 0) return NEVER;
    const draw = this.random.fraction();
    return draw >= this.mix.duplicate ? NEVER : this.duplicateMs(draw, receiverHasTimer);
  }

  private duplicateMs(draw: number, receiverHasTimer: boolean): number {
    const { duplicate, delayMs, ambush } = this.mix;
    if (this.duplicatesLeft !== UNLIMITED) this.duplicatesLeft--;
    const ambushed = receiverHasTimer ? duplicate * ambush : 0;
    if (draw < ambushed) return AMBUSH;
    const soon = (duplicate - ambushed) / 2;
    return draw < ambushed + soon ? uniformMs((draw - ambushed) / soon, delayMs) : this.lateMs();
  }

  /** An ordinary delay plus a Pareto-distributed one. It uses only division, on which every runtime agrees. */
  private lateMs(): number {
    const beats = Math.min(0.4 / (1 - this.random.fraction()), LONGEST_TAIL_IN_BEATS);
    return uniformMs(this.random.fraction(), this.mix.delayMs) + Math.ceil(this.mix.beatMs * beats);
  }
}

function uniformMs(fraction: number, longestMs: number): number {
  return 1 + Math.floor(fraction * longestMs);
}

/**
 * Maelstrom's network. It gives each message a deadline and delivers by deadline, so one link reorders only if the
 * latency varies. Real processes take time too, so even at latency 0 messages on different links race.
 */

import type { Delays } from '../../sim/network/delays.ts';
import type { Random } from '../../sim/random.ts';
import type { Conditions } from './conditions.ts';

/** At latency 0, a message takes from 1 ms to one of these. Each run picks one, as if on a faster or slower machine. */
const RACES_MS = [2, 2, 4, 8];
/** One exponential draw in 500 million would be longer than this many times the mean. */
const LONGEST_IN_MEANS = 20;

/** Adds latency to the delays, losses and copies of another network. */
export class LatencyDelays implements Delays {
  private readonly conditions: Conditions;
  private readonly inner: Delays;
  private readonly random: Random;
  private readonly raceMs: number;

  constructor(conditions: Conditions, inner: Delays, random: Random) {
    this.conditions = conditions;
    this.inner = inner;
    this.random = random;
    this.raceMs = random.pick(RACES_MS);
  }

  delayMs(receiverHasTimer: boolean): number {
    const innerMs = this.inner.delayMs(receiverHasTimer);
    return innerMs < 0 ? innerMs : innerMs - 1 + Math.max(1, this.latencyMs());
  }

  echoMs(receiverHasTimer: boolean): number {
    return this.inner.echoMs(receiverHasTimer);
  }

  private latencyMs(): number {
    const { latencyMs, latencyDist } = this.conditions;
    if (latencyMs === 0) return 1 + this.random.below(this.raceMs);
    if (latencyDist === 'constant') return latencyMs + this.random.below(2);
    if (latencyDist === 'uniform') return this.random.below(2 * latencyMs) + this.random.below(2);
    return Math.round(latencyMs * Math.min(-Math.log(1 - this.random.fraction()), LONGEST_IN_MEANS));
  }
}

export function longestLatencyMs({ latencyMs, latencyDist }: Conditions): number {
  if (latencyMs === 0) return Math.max(...RACES_MS);
  if (latencyDist === 'constant') return latencyMs + 1;
  return latencyMs * (latencyDist === 'uniform' ? 2 : LONGEST_IN_MEANS);
}

export function keepsLinksInOrder({ latencyMs, latencyDist }: Conditions): boolean {
  return latencyMs === 0 || latencyDist === 'constant';
}

/**
 * The strategy that every seed tries first: a short run in which many faults strike at random, at high rates. Its
 * draws must never change, since people keep seeds that fail in it.
 */
import type { Random } from '../../sim/random.ts';
import { type FaultMix, PARTITION_SHAPES } from '../mix.ts';
import type { Profile } from '../profile.ts';
import type { Strategy } from './strategy.ts';

const DELAYS_IN_BEATS = [0.03, 0.15, 0.4, 0.8, 1.1, 1.4];
const OUTAGES_IN_BEATS = [0.05, 0.05, 0.5, 3];
const AMBUSH_SHARES = [0, 0.5, 0.9, 0.9];

export const classic: Strategy = { name: 'classic', drawMix };

/** Each seed turns some faults fully off, since one fault can hide what another would show. */
function drawMix(random: Random, profile: Profile): FaultMix {
  // High rates are likelier than low ones, and all are rounded so that they read well in run.json.
  const rate = (chanceOn: number, highest: number): number => {
    const draw = random.fraction() / chanceOn;
    return draw < 1 ? Math.ceil((1 - draw * draw) * highest * 1000) / 1000 : 0;
  };
  const beatMs = random.pick(profile.timeoutsMs);
  return {
    strategy: 'classic',
    beatMs,
    durationMs: random.between(6, 20) * beatMs,
    delayMs: Math.ceil(beatMs * random.pick(DELAYS_IN_BEATS)),
    tail: rate(0.7, 0.4),
    drop: rate(0.5, 0.3),
    duplicate: rate(0.75, 0.8),
    crash: rate(0.55, 0.6),
    exposure: rate(0.25, 0.7),
    pause: rate(0.15, 0.15),
    clock: rate(0.2, 0.15),
    clog: rate(0.35, 0.8),
    partition: rate(0.3, 0.5),
    ambush: random.pick(AMBUSH_SHARES),
    outageMs: Math.ceil(beatMs * random.pick(OUTAGES_IN_BEATS)),
    mostDuplicates: undefined,
    shapes: PARTITION_SHAPES,
  };
}

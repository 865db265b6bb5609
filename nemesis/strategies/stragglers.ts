/**
 * The network works well enough for progress, but some messages come late or twice, and nodes restart in an instant.
 * Short faults keep the roles changing, so that those messages meet a node that has moved on, or has forgotten.
 */
import { drawCutOffs } from '../faults/cut-off.ts';
import type { Nemesis } from '../nemesis.ts';
import { drawHabits, quietMix, type Strategy } from './strategy.ts';

export const stragglers: Strategy = {
  drawMix(random, profile) {
    const mix = quietMix('stragglers', random, profile);
    return {
      ...mix,
      delayMs: Math.ceil(mix.beatMs * random.pick([0.02, 0.1, 0.3, 0.6])),
      tail: random.pick([0, 0.03, 0.1, 0.25]),
      drop: random.pick([0, 0, 0.05, 0.2]),
      duplicate: random.pick([0, 0.1, 0.4]),
      ambush: random.pick([0, 0.5, 0.9]),
      crash: random.pick([0, 0, 0.1, 0.4]),
      exposure: random.pick([0, 0.3, 0.8]),
      outageMs: Math.ceil(mix.beatMs / random.pick([100, 20])),
    };
  },
  mostSteps: 1500,
  start(nemesis: Nemesis) {
    const { traffic } = nemesis;
    const cutOff = drawCutOffs(nemesis);
    const strike = (): void => {
      const undo = cutOff(traffic.busiest());
      nemesis.afterBeats(0.5, 2.5, () => {
        undo();
        nemesis.afterBeats(0, 3, strike);
      });
    };
    nemesis.afterBeats(1, 4, strike);
    return drawHabits(nemesis);
  },
};

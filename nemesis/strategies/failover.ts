/**
 * One fault at a time, each long enough for the others to take over from its victim, and then time to recover. The
 * victim is usually the busiest node. This finds bugs in what a deposed leader still does, and in how it catches up.
 */
import { drawCutOffs } from '../faults/cut-off.ts';
import type { Nemesis } from '../nemesis.ts';
import { drawClientBehaviour, quietMix, type Strategy } from './strategy.ts';

export const failover: Strategy = {
  name: 'failover',
  drawMix: (random, profile) => quietMix('failover', random, profile),
  mostSteps: 1200,
  start(nemesis: Nemesis) {
    const { random, traffic } = nemesis;
    const cutOff = drawCutOffs(nemesis);
    const strike = (): void => {
      const victim = random.chance(0.75) ? traffic.busiest() : random.pick(nemesis.victims);
      const undo = cutOff(victim);
      nemesis.promptClientsSoon(victim);
      nemesis.afterBeats(1.5, random.pick([3, 3, 6, 16]), () => {
        undo();
        nemesis.promptClientsSoon(victim);
        nemesis.afterBeats(0, random.pick([0.5, 3]), strike);
      });
    };
    nemesis.afterBeats(1, 3, strike);
    return drawClientBehaviour(nemesis);
  },
};

/**
 * Slows the clock of the busiest node, perhaps speeds up the others', and then cuts that node off while clients keep
 * busy. A node that trusts its own clock, as under a lease, goes on serving after the others have replaced it.
 */
import { setClock } from '../../sim/cluster/faults.ts';
import type { Node } from '../../sim/cluster/node.ts';
import { driftClock, FASTEST_PERCENT, SLOWEST_PERCENT } from '../faults/clock.ts';
import { drawCutOffs } from '../faults/cut-off.ts';
import type { Nemesis } from '../nemesis.ts';
import { drawClientBehaviour, quietMix, type Strategy } from './strategy.ts';

export const drift: Strategy = {
  name: 'drift',
  drawMix: (random, profile) => quietMix('drift', random, profile),
  mostSteps: 900,
  start(nemesis: Nemesis) {
    const { random, traffic, cluster, victims } = nemesis;
    const cutOff = drawCutOffs(nemesis, ['partition', 'clog', 'pause']);
    const speedsOthers = random.chance(0.6);

    function slow(victim: Node | undefined): void {
      for (const node of nemesis.may('clock') ? victims : []) {
        if (cluster.stopped) return;
        if (node === victim) driftClock(nemesis, node, SLOWEST_PERCENT, 0);
        else if (speedsOthers) driftClock(nemesis, node, FASTEST_PERCENT, 0);
      }
    }

    function strike(): void {
      const victim = traffic.busiest();
      slow(victim);
      // Timers that are already set keep their time, so the new speeds are given a moment to take hold.
      nemesis.afterBeats(0, 1, () => {
        const undo = cutOff(victim);
        if (victim && nemesis.may('clock') && !cluster.stopped && random.chance(0.4))
          driftClock(nemesis, victim, SLOWEST_PERCENT, -4);
        nemesis.afterBeats(1.5, 4, () => {
          undo();
          nemesis.promptClients(victim);
          for (const node of victims)
            if (node.clock && nemesis.may('clock') && !cluster.stopped) setClock(cluster, node, 0, 100);
          nemesis.afterBeats(0.5, 2, strike);
        });
      });
      // Whoever answers while the victim is away may have moved on, so the victim is asked straight afterwards.
      traffic.onSuccess((node) => node !== victim && random.chance(0.5) && nemesis.promptClients(victim));
    }

    traffic.onNewBroadcast((node) => nemesis.promptClients(node));
    nemesis.afterBeats(1, 3, strike);
    return drawClientBehaviour(nemesis, [0.25, 1]);
  },
};

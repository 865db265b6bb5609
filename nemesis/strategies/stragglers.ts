/**
 * The network works well enough for progress, but some messages come late or twice, and nodes restart in an instant.
 * Short faults keep the roles changing, so that those messages meet a node that has moved on, or has forgotten. In most runs,
 * rivals for a role are also made to race.
 */
import type { Node } from '../../sim/cluster/node.ts';
import { provokeRivals } from '../faults/clog.ts';
import { drawCutOffs } from '../faults/cut-off.ts';
import type { Nemesis } from '../nemesis.ts';
import { chancesByType, drawClientBehaviour, quietMix, type Strategy } from './strategy.ts';

export const stragglers: Strategy = {
  name: 'stragglers',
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
    const { random, traffic, scheduler } = nemesis;
    const cutOff = drawCutOffs(nemesis);
    const chanceOf = chancesByType(random, [0, 0, 0.8]);
    let undo: (() => void) | undefined;

    function strike(node: Node | undefined): void {
      undo?.();
      const own = cutOff(node);
      const end = (): void => {
        if (undo !== end) return;
        own();
        undo = undefined;
        nemesis.afterBeats(0, 3, () => undo === undefined && strike(traffic.busiest()));
      };
      undo = end;
      nemesis.afterBeats(0.5, 3, end);
    }

    traffic.onNewBroadcast((node, type) => random.chance(chanceOf(type)) && scheduler.after(0, () => strike(node)));
    if (nemesis.may('clog') && random.chance(0.7)) provokeRivals(nemesis, chancesByType(random, [0, 0.9]));
    nemesis.afterBeats(1, 4, () => undo === undefined && strike(traffic.busiest()));
    return drawClientBehaviour(nemesis);
  },
};

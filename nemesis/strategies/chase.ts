/**
 * Follows the action. A node that begins to broadcast a new type of message has just taken on a role, so it is struck
 * then, or a few message delays later, and the previous victim is let go. A chain of such strikes leaves several
 * leaders' work half done, which is what the deepest bugs of replicated logs need. Late and repeated messages are kept
 * for the same moments, so that a node hears from its last time in a role just as it takes that role again.
 */
import type { Node } from '../../sim/cluster/node.ts';
import { drawCutOffs } from '../faults/cut-off.ts';
import type { Nemesis } from '../nemesis.ts';
import { chancesByType, drawClientBehaviour, quietMix, type Strategy } from './strategy.ts';

const MOST_HOPS = 10;

export const chase: Strategy = {
  name: 'chase',
  drawMix(random, profile) {
    const mix = quietMix('chase', random, profile);
    return { ...mix, ambush: 1, ...random.pick([{}, {}, { duplicate: 0.5 }, { duplicate: 0.15 }, { tail: 0.05 }]) };
  },
  mostSteps: 1500,
  start(nemesis: Nemesis) {
    const { random, traffic, scheduler, mix } = nemesis;
    const cutOff = drawCutOffs(nemesis);
    const chanceOf = chancesByType(random, [0, 0, 0.1, 0.5, 0.8, 0.9]);
    const promptChance = random.pick([0, 0.5, 1]);
    const answerChance = random.pick([0, 0.05, 0.3]);
    let undo: (() => void) | undefined;
    let strikes = 0;

    /** If nothing else sets off a strike, the victim is let go, and after a rest the busiest node is struck. */
    function watch(): void {
      const since = strikes;
      nemesis.afterBeats(2, 4, () => {
        if (strikes !== since) return;
        if (random.chance(0.5)) release();
        nemesis.afterBeats(0, 1, () => strikes === since && strike(traffic.busiest()));
      });
    }

    function someHopsMs(): number {
      return random.chance(0.4) ? 0 : random.between(1, Math.ceil((MOST_HOPS * (mix.delayMs + 1)) / 2));
    }

    function release(): void {
      undo?.();
      undo = undefined;
    }

    function strike(node: Node | undefined): void {
      strikes++;
      release();
      undo = cutOff(node);
      if (random.chance(promptChance)) nemesis.promptClientsSoon(node);
      watch();
    }

    traffic.onNewBroadcast((node, type) => {
      if (random.chance(promptChance)) nemesis.promptClients(node);
      if (random.chance(0.5)) scheduler.after(someHopsMs(), () => scheduler.springAmbush(node));
      if (random.chance(chanceOf(type))) scheduler.after(someHopsMs(), () => strike(node));
    });
    traffic.onSuccess((node) => random.chance(answerChance) && scheduler.after(0, () => strike(node)));
    scheduler.timersSpringAmbushes = false;
    watch();
    return drawClientBehaviour(nemesis);
  },
};

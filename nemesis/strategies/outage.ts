/**
 * Faults far longer than any timer. A protocol may measure a lease or a session by its clock, or by counting ticks,
 * and nothing shows how long that is. So a fault lasts for a number of steps, and as much time as those take.
 */
import { drawCutOffs } from '../faults/cut-off.ts';
import type { Nemesis } from '../nemesis.ts';
import { drawClientBehaviour, quietMix, type Strategy } from './strategy.ts';

const LENGTHS_IN_STEPS = [200, 400, 800, 1600, 3200, 6400];
const LONGEST_IN_BEATS = 2000;

export const outage: Strategy = {
  name: 'outage',
  drawMix(random, profile) {
    const mix = quietMix('outage', random, profile);
    return { ...mix, durationMs: 2 * LONGEST_IN_BEATS * mix.beatMs };
  },
  mostSteps: 20_000,
  start(nemesis: Nemesis) {
    const { random, traffic, cluster, scheduler, mix } = nemesis;
    const length = random.weighted(LENGTHS_IN_STEPS, (steps) => 1 / steps);

    function afterSteps(steps: number, action: () => void): void {
      const [lastStep, lastMs] = [cluster.steps + steps, cluster.now + (mix.beatMs * LONGEST_IN_BEATS * steps) / 6400];
      const look = (): void =>
        cluster.steps >= lastStep || cluster.now >= lastMs ? action() : nemesis.afterBeats(0, 2, look);
      nemesis.afterBeats(1, 3, look);
    }

    function strike(left: number): void {
      const victim = random.chance(0.7) ? traffic.busiest() : random.pick(nemesis.victims);
      // A node that comes back from a long pause acts on what it knew before, which no other fault brings about.
      const pauses = nemesis.may('pause') && random.chance(0.4);
      const undo = drawCutOffs(nemesis, pauses ? ['pause'] : undefined)(victim);
      afterSteps(length, () => {
        undo();
        scheduler.after(0, () => nemesis.promptClients(victim));
        afterSteps(length / 8, () => (left > 1 ? strike(left - 1) : nemesis.finish()));
      });
    }

    afterSteps(length / 4, () => strike(random.between(1, 2)));
    return { ...drawClientBehaviour(nemesis), thinkMs: mix.beatMs * random.pick([1, 8]) };
  },
};

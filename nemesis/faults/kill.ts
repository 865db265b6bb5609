import type { Node } from '../../sim/cluster/node.ts';
import { PendingKill } from '../../sim/cluster/pending-kill.ts';
import type { Nemesis } from '../nemesis.ts';

/** A run's chance of a kill, for each node and beat. Some runs have none, since one fault can hide another. */
const CHANCES = [0, 0.03, 0.1, 0.25, 0.5];
/** A strategy that strikes in its own way needs a cluster that gets work done in between. */
const CHANCES_BESIDE_A_STRATEGY = [0, 0.01, 0.03, 0.1];

export function killAtRandom(nemesis: Nemesis): void {
  const { scheduler, mix, random, victims } = nemesis;
  const chance = random.pick(mix.strategy === 'classic' ? CHANCES : CHANCES_BESIDE_A_STRATEGY);
  const strike = (node: Node): void => (random.chance(0.4) ? killNow : killAmidStep)(nemesis, node);

  function beat(): void {
    for (const node of victims) if (random.chance(chance)) nemesis.soon(strike, node);
    scheduler.after(mix.beatMs, beat);
  }

  if (chance > 0) beat();
}

/** Kills the node unless it is down, and restarts it later. */
export function killNow({ cluster, crashes }: Nemesis, node: Node): void {
  if (node.status === 'crashed' || cluster.stopped) return;
  cluster.kill(node);
  crashes.restartLater(node);
}

/** Kills the node a few effects from now, which may be part way through a handler, and restarts it later. */
export function killAmidStep(nemesis: Nemesis, node: Node): void {
  const { scheduler, mix, random, crashes } = nemesis;
  if (node.status === 'crashed' || node.pendingKill) return;
  let effectsLeft = random.below(1 << random.below(4));
  const kill = new PendingKill(
    (effectsDone, isEnd) =>
      (isEnd ? effectsDone > 0 && effectsLeft === 0 : effectsLeft-- === 0) && crashes.restartLater(node),
  );
  node.pendingKill = kill;
  // A node that stays silent must not escape.
  scheduler.after(mix.beatMs, () => node.pendingKill === kill && killNow(nemesis, node));
}

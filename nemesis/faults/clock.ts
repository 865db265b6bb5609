import { setClock } from '../../sim/cluster/faults.ts';
import type { Node } from '../../sim/cluster/node.ts';
import type { Nemesis } from '../nemesis.ts';

export const SLOWEST_PERCENT = 50;
export const FASTEST_PERCENT = 200;

/** Moves a node's clock up to four beats either way, and has it run at between half and twice the true speed. */
export function skewClock({ cluster, mix, random }: Nemesis, node: Node): void {
  const reachMs = random.halved(4 * mix.beatMs, 3);
  const percent = random.chance(0.5) ? random.between(SLOWEST_PERCENT, 100) : random.between(101, FASTEST_PERCENT);
  setClock(cluster, node, random.between(-reachMs, reachMs), percent);
}

/** Changes the speed of a node's clock. It goes on from where it is, or jumps by up to `beats`. */
export function driftClock({ cluster, mix, random }: Nemesis, node: Node, percent: number, beats: number): void {
  const skewMs = node.clock ? node.clock.read(cluster.now) - cluster.now : 0;
  const jumpMs = Math.round(random.fraction() * beats * mix.beatMs);
  const reachMs = 4 * mix.beatMs;
  setClock(cluster, node, Math.max(-reachMs, Math.min(skewMs + jumpMs, reachMs)) || 0, percent);
}

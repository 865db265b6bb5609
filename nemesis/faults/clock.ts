import { setClock } from '../../sim/cluster/faults.ts';
import type { Node } from '../../sim/cluster/node.ts';
import type { Nemesis } from '../nemesis.ts';

/** Moves a node's clock up to four beats either way, and has it run at between half and twice the true speed. */
export function skewClock({ cluster, mix, random }: Nemesis, node: Node): void {
  const reachMs = random.halved(4 * mix.beatMs, 3);
  const percent = random.chance(0.5) ? random.between(50, 100) : random.between(101, 200);
  setClock(cluster, node, random.between(-reachMs, reachMs), percent);
}

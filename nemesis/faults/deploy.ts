import { groupBy } from '../../history/lists.ts';
import { isDeployable } from '../../sim/cluster/member.ts';
import type { Node } from '../../sim/cluster/node.ts';
import type { Nemesis } from '../nemesis.ts';

/** A run's longest wait, in beats, before each node's turn. Long waits let two versions serve side by side. */
const WAITS_IN_BEATS = [0.5, 2, 2, 6];

/** Rolls deploys over each role of programs, one node at a time, for as long as the fault phase lasts. */
export function deployAtRandom(nemesis: Nemesis): void {
  const programs = nemesis.victims.filter(({ member }) => isDeployable(member));
  for (const nodes of groupBy(programs, ({ member }) => member.group).values()) rollOver(nemesis, nodes);
}

/** Whether a deploy of the node may begin now. */
export function mayDeploy({ cluster }: Nemesis, node: Node): boolean {
  return node.status === 'running' && isDeployable(node.member) && !cluster.supervisor!.obstacleToDeploy(node);
}

function rollOver(nemesis: Nemesis, nodes: readonly Node[]): void {
  const { cluster, mix, random } = nemesis;
  const mostBeats = random.pick(WAITS_IN_BEATS);
  let waiting: Node[] = [];

  function takeTurn(): void {
    if (waiting.length === 0) waiting = random.shuffled(nodes);
    const node = waiting[0]!;
    if (mayDeploy(nemesis, node)) cluster.deploy(waiting.shift()!);
    // The old version gets time to write something before each roll, and the new one to serve after it.
    if (waiting.length === 0) nemesis.afterBeats(1, 4 * mostBeats, takeTurn);
    else nemesis.afterBeats(0.1, mostBeats, takeTurn);
  }

  nemesis.afterBeats(0, (0.7 * mix.durationMs) / mix.beatMs, takeTurn);
}

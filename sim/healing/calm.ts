import { NEMESIS } from '../../history/operation.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { FAULTS, KNOWN_FAULTS } from '../cluster/faults.ts';

/** Faults end in the reverse of their order, so that the network and a node's clock are right before it restarts. */
const TO_END = KNOWN_FAULTS.map((name) => FAULTS[name]).reverse();
const ENDINGS = TO_END.flatMap(({ end }) => end ?? []);
const NODE_ENDINGS = TO_END.flatMap(({ endAt }) => endAt ?? []);

/** Ends every fault that stands, and says so in the history. */
export function calm(cluster: Cluster): void {
  for (const end of ENDINGS) if (!cluster.stopped) end(cluster);
  for (const node of cluster.nodes) {
    node.trap = undefined;
    node.pendingKill = undefined;
    for (const endAt of NODE_ENDINGS) if (!cluster.stopped) endAt(cluster, node);
  }
  if (cluster.calm || cluster.stopped) return;
  cluster.calm = true;
  cluster.calls.waitForEver();
  cluster.supervisor?.calmed();
  cluster.recorder?.step({ do: 'calm' }, { event: 'calm' });
  cluster.fact(NEMESIS, 'calm', undefined);
}

import { pause, resume } from '../../sim/cluster/faults.ts';
import type { Node } from '../../sim/cluster/node.ts';
import type { Nemesis } from '../nemesis.ts';

/** Freezes a running node for a while, as a long garbage collection would. */
export function pauseNode(nemesis: Nemesis, node: Node): void {
  if (node.status !== 'running') return;
  pause(nemesis.cluster, node);
  nemesis.later(() => node.status === 'paused' && resume(nemesis.cluster, node));
}

/** What a crash does: to the node's disk, to the operations that it had open, and to the record of the run. */
import { NEMESIS } from '../../history/operation.ts';
import { FileDisk } from '../disk/file-disk.ts';
import { type Remains, remainsOfCrash, type Tear } from '../disk/torn.ts';
import { type Network, reviewSegments } from '../network/tcp.ts';
import { crashFields } from '../recording/schedule.ts';
import type { Calls } from './calls.ts';
import type { FaultCounts } from './fault-counts.ts';
import type { Node } from './node.ts';

/** The part of a cluster that a crash touches. */
interface Crashable extends Network {
  readonly calls: Calls;
  readonly faults: FaultCounts;
  readonly tear: Tear | undefined;
  countFault(fault: 'crash', node: Node): void;
  fact(process: string, f: string, value: unknown): void;
}

const NO_REMAINS: Remains = { kept: [], keeps: [], lost: [] };

export function crashNode(cluster: Crashable, node: Node, afterEffects: number | undefined): void {
  const { recorder, faults } = cluster;
  const remains = node.disk.unsynced ? remainsOf(node, cluster.tear) : NO_REMAINS;
  const { kept, keeps } = remains;
  if (afterEffects !== undefined) recorder?.end(node, crashFields(afterEffects, node.afterWrites, keeps));
  cluster.countFault('crash', node);
  if (kept.length > 0) faults.torn = (faults.torn ?? 0) + 1;
  recorder?.crashed(node, afterEffects, remains);
  cluster.fact(NEMESIS, 'crash', node.self);
  const wasPaused = node.status === 'paused';
  node.crash(kept);
  cluster.calls.abandon(node);
  if (wasPaused) cluster.driver.unblocked();
  reviewSegments(cluster);
}

function remainsOf(node: Node, tear: Tear | undefined): Remains {
  if (node.disk instanceof FileDisk) return node.disk.remains(tear, node.diesAtSync);
  return remainsOfCrash(node.writesAtRisk(), tear, node.diesAtSync);
}

/** What a crash does: to the node's disk, to the operations that it had open, and to the record of the run. */
import { NEMESIS } from '../../history/operation.ts';
import { FileDisk } from '../disk/file-disk.ts';
import { type Remains, remainsOfCrash, type Tear } from '../disk/torn.ts';
import type { Recorder } from '../recording/recorder.ts';
import { crashFields } from '../recording/schedule.ts';
import type { Calls } from './calls.ts';
import type { Target } from './faults.ts';
import type { Node } from './node.ts';

/** The part of a cluster that a crash touches. */
interface Crashable extends Target {
  readonly calls: Calls;
  readonly recorder: Recorder | undefined;
  readonly tear: Tear | undefined;
}

const NO_REMAINS: Remains = { kept: [], keeps: [], lost: [] };

export function crashNode(cluster: Crashable, node: Node, afterEffects: number | undefined): void {
  const { recorder } = cluster;
  const remains = node.disk.unsynced ? remainsOf(node, cluster.tear) : NO_REMAINS;
  const { kept, keeps } = remains;
  if (afterEffects !== undefined) recorder?.end(node, crashFields(afterEffects, node.afterWrites, keeps));
  cluster.countStep(node.member.position);
  cluster.countFault('crash');
  if (kept.length > 0) cluster.countFault('torn');
  recorder?.crashed(node, afterEffects, remains);
  cluster.fact(NEMESIS, 'crash', node.self);
  const wasPaused = node.status === 'paused';
  node.crash(kept);
  cluster.calls.abandon(node);
  if (wasPaused) cluster.driver.unblocked?.();
  cluster.linksChanged();
}

function remainsOf(node: Node, tear: Tear | undefined): Remains {
  if (node.disk instanceof FileDisk) return node.disk.remains(tear, node.diesAtSync);
  return remainsOfCrash(node.writesAtRisk(), tear, node.diesAtSync);
}

/** What a crash or a kill does: to the node's disk, to the operations that it had open, and to the record of the run. */
import { ENDED_BY, NEMESIS } from '../../history/operation.ts';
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
  cluster.calls.abandon(node, ENDED_BY.crash);
  if (wasPaused) cluster.driver.unblocked?.();
  cluster.linksChanged();
}

/** A kill ends the process, and the machine lives on. It may have struck inside the handler that has just returned. */
export function killNode(cluster: Crashable, node: Node): void {
  const { recorder } = cluster;
  const afterEffects = node.pendingKill?.hasStruck ? node.pendingKill.effectsDone : undefined;
  if (afterEffects !== undefined) recorder?.end(node, { killAfter: afterEffects });
  cluster.countStep(node.member.position);
  cluster.countFault('kill');
  recorder?.killed(node, afterEffects);
  cluster.fact(NEMESIS, 'kill', node.self);
  // An actor cannot tell a write that is only cached from one that is safe, so all of its writes become safe. A
  // program's files stay at the mercy of a later crash, as they do on a real machine.
  if (!(node.disk instanceof FileDisk)) node.disk.keepOnly(node.writesAtRisk());
  takeDown(cluster, node, ENDED_BY.kill);
}

/** Ends the process of a node whose machine lives on. Its open operations end as `info`, with `error`. */
export function takeDown(cluster: Pick<Crashable, 'calls' | 'driver'>, node: Node, error: string): void {
  const wasPaused = node.status === 'paused';
  if (!node.dying) node.pendingKill = undefined;
  node.trap = undefined;
  node.kernel?.closeAll();
  node.endProcess();
  cluster.calls.abandon(node, error);
  if (wasPaused) cluster.driver.unblocked?.();
}

function remainsOf(node: Node, tear: Tear | undefined): Remains {
  if (node.disk instanceof FileDisk) return node.disk.remains(tear, node.diesAtSync);
  return remainsOfCrash(node.writesAtRisk(), tear, node.diesAtSync);
}

/**
 * The faults of a cluster, as paired verbs. A crash loses memory, timers and unsynced writes (but see torn.ts). A pause
 * loses nothing: messages and timers wait. A partition loses messages that leave or arrive while it stands; a clog only
 * holds them.
 */
import { NEMESIS } from '../../history/operation.ts';
import { Cut, sameClog } from '../network/links.ts';
import { reviewSegments } from '../network/tcp.ts';
import type { Clog, Partition } from '../recording/schedule.ts';
import { Clock } from './clock.ts';
import type { Cluster } from './cluster.ts';
import type { Node } from './node.ts';

export function crash(cluster: Cluster, node: Node): void {
  cluster.crash(node, undefined);
}

export function restart(cluster: Cluster, node: Node): void {
  cluster.count(node.member.position);
  cluster.recorder?.begin({ do: 'restart', node: node.self }, { event: 'restart', node: node.self });
  cluster.fact(NEMESIS, 'restart', node.self);
  cluster.boot(node);
  cluster.finish(node);
  cluster.driver.restarted(node);
  reviewSegments(cluster);
}

export function pause(cluster: Cluster, node: Node): void {
  cluster.countFault('pause', node);
  cluster.recorder?.step({ do: 'pause', node: node.self }, { event: 'pause', node: node.self });
  cluster.fact(NEMESIS, 'pause', node.self);
  node.status = 'paused';
}

export function resume(cluster: Cluster, node: Node): void {
  cluster.count(node.member.position);
  cluster.recorder?.step({ do: 'resume', node: node.self }, { event: 'resume', node: node.self });
  cluster.fact(NEMESIS, 'resume', node.self);
  node.status = 'running';
  node.resumedMs = cluster.now;
  cluster.driver.unblocked();
}

/** Timers already set keep their true due time. No skew at 100 percent puts the clock right. */
export function setClock(cluster: Cluster, node: Node, skewMs: number, percent: number): void {
  const isTrue = skewMs === 0 && percent === 100;
  if (isTrue) cluster.count(node.member.position);
  else cluster.countFault('clock', node);
  const setting = { node: node.self, skewMs, percent };
  cluster.recorder?.step({ do: 'clock', ...setting }, { event: 'clock', ...setting });
  cluster.fact(NEMESIS, 'clock', setting);
  node.clock = isTrue ? undefined : new Clock(cluster.now, skewMs, percent);
}

/** Replaces any partition that stands. */
export function partition(cluster: Cluster, shape: Partition): void {
  cluster.countFault('partition', undefined);
  cluster.recorder?.step({ do: 'partition', ...shape }, { event: 'partition', ...shape });
  cluster.fact(NEMESIS, 'partition', shape);
  cluster.cut = new Cut(cluster.layout, shape);
  reviewSegments(cluster);
}

export function heal(cluster: Cluster): void {
  cluster.count(0);
  cluster.recorder?.step({ do: 'heal' }, { event: 'heal' });
  cluster.fact(NEMESIS, 'heal', undefined);
  cluster.cut = undefined;
  reviewSegments(cluster);
}

/** Like a delay, a clog is no step and leaves no line in the history. */
export function clog(cluster: Cluster, held: Clog): void {
  cluster.calm = false;
  cluster.faults.clog++;
  cluster.recorder?.step({ do: 'clog', ...held }, { event: 'clog', ...held });
  cluster.clogs.push(held);
}

/** Returns false if there is no such clog. */
export function unclog(cluster: Cluster, held: Clog): boolean {
  const at = cluster.clogs.findIndex((other) => sameClog(other, held));
  if (at < 0) return false;
  cluster.recorder?.step({ do: 'unclog', ...held }, { event: 'unclog', ...held });
  cluster.clogs.splice(at, 1);
  cluster.driver.unblocked();
  return true;
}

/** Ends every fault that stands, and says so in the history. */
export function calm(cluster: Cluster): void {
  cluster.diskFault = undefined;
  if (cluster.cut && !cluster.stopped) heal(cluster);
  while (cluster.clogs.length > 0 && !cluster.stopped) unclog(cluster, cluster.clogs[0]!);
  for (const node of cluster.nodes) {
    node.trap = undefined;
    if (node.clock && !cluster.stopped) setClock(cluster, node, 0, 100);
    if (node.status === 'paused' && !cluster.stopped) resume(cluster, node);
    if (node.status === 'crashed' && !cluster.stopped) restart(cluster, node);
  }
  if (cluster.calm || cluster.stopped) return;
  cluster.calm = true;
  cluster.calls.waitForEver();
  cluster.recorder?.step({ do: 'calm' }, { event: 'calm' });
  cluster.fact(NEMESIS, 'calm', undefined);
}

import { clientWorkload, type Turn } from '../../protocols/workloads/clients.ts';
import { DEFAULT_TIMEOUT_MS, TIMEOUTS_ALLOWED } from '../../sim/healing/healed-phase.ts';
import type { Clients, Invocation, Workload } from '../../sim/index.ts';
import type { Settings } from '../options.ts';
import type { MaelstromWorkload } from '../workloads/workload.ts';

export function untimedBroadcast({ checkers, progress, goal }: MaelstromWorkload, { clients }: Settings): Workload {
  const usual = clientWorkload({ clients, next });
  return {
    drive: (world) =>
      world.healed ? readEachNode(world, Math.max(world.timeoutMs, DEFAULT_TIMEOUT_MS), 0) : usual.drive(world),
    checkers,
    ...progress,
    goal: (nodes) => goal!(nodes()),
  };
}

/** Messages count up from 0, as Maelstrom's do. */
function next({ random, serial }: Turn): Invocation {
  return serial === 1 || random.chance(0.6) ? { f: 'broadcast', value: serial - 1 } : { f: 'read' };
}

/** Reads at growing intervals, and once more just before the healed phase's deadline, so that a node gets all its time. */
function readEachNode(world: Clients, timeoutMs: number, elapsedMs: number): void {
  for (const node of world.nodes()) world.request(node, { f: 'read' });
  const lastCallMs = (TIMEOUTS_ALLOWED - 1) * timeoutMs;
  const nextMs = elapsedMs < lastCallMs ? Math.min(3 * elapsedMs + timeoutMs, lastCallMs) : Math.ceil(1.2 * elapsedMs);
  world.after(nextMs - elapsedMs, () => readEachNode(world, timeoutMs, nextMs));
}

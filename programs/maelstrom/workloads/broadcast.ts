import { BroadcastTracker, checkBroadcast } from '../../../checkers/broadcast.ts';
import { clientWorkload, type Turn } from '../../../protocols/workloads/clients.ts';
import { DEFAULT_TIMEOUT_MS, TIMEOUTS_ALLOWED } from '../../../sim/drivers/settle.ts';
import type { Clients, Goal, Invocation } from '../../../sim/index.ts';
import type { MaelstromWorkload } from './old.ts';
import { type TopologyName, topologyOf } from './topologies.ts';

export function broadcast({ clients, topology }: { clients: number; topology: TopologyName }): MaelstromWorkload {
  const usual = clientWorkload({ clients, next });
  return {
    dialect: {
      setup: (nodes) => [{ type: 'topology', topology: topologyOf(topology, nodes) }],
      fieldsOf: ({ f, value }) => (f === 'broadcast' ? { message: value as number } : {}),
      results: { read_ok: 'messages' },
    },
    workload: {
      drive: (world) =>
        world.healed ? readEachNode(world, Math.max(world.timeoutMs, DEFAULT_TIMEOUT_MS), 0) : usual.drive(world),
      checkers: [checkBroadcast],
      progressed: (history) => history.some(({ type, f }) => type === 'ok' && f === 'broadcast'),
      progressLabel: 'acknowledged a broadcast',
      goal: (nodes) => everyNodeHasAll(nodes()),
    },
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

function everyNodeHasAll(nodes: readonly string[]): Goal {
  const tracker = new BroadcastTracker();
  const hasAll = (node: string): boolean => {
    const read = tracker.finalRead(node);
    return read !== undefined && tracker.missingFrom(read).length === 0;
  };
  return {
    due: nodes,
    met(line) {
      tracker.add(line);
      return nodes.every(hasAll);
    },
  };
}

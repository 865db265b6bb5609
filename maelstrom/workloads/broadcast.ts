import { clientWorkload, type Turn } from '../../protocols/workloads/clients.ts';
import { DEFAULT_TIMEOUT_MS, TIMEOUTS_ALLOWED } from '../../sim/healing/healed-phase.ts';
import type { Clients, Goal, History, Invocation } from '../../sim/index.ts';
import { BroadcastTracker, checkBroadcast, checkNothingInvented } from '../checkers/broadcast.ts';
import type { Settings } from '../options.ts';
import { anything, listOf } from '../schema.ts';
import { finalRead } from './final-read.ts';
import { topologyOf } from './topologies.ts';
import type { Exchange, MaelstromWorkload } from './workload.ts';

export function broadcast({ clients, topology, timeLimitMs }: Settings): MaelstromWorkload {
  const usual = clientWorkload({ clients, next });
  const judging = {
    checkers: [checkBroadcast, checkNothingInvented],
    progressed: (history: History) => history.some(({ type, f }) => type === 'ok' && f === 'broadcast'),
    progressLabel: 'acknowledged a broadcast',
  };
  return {
    generator(history) {
      let message = history.reduce(
        (unused, { f, value }) => (f === 'broadcast' ? Math.max(unused, Number(value) + 1) : unused),
        0,
      );
      return ({ random }) =>
        message === 0 || random.chance(0.5) ? { f: 'broadcast', value: message++ } : { f: 'read' };
    },
    final: () => finalRead(),
    mayRepeatFinal: true,
    goal: everyNodeHasAll,
    setup: (nodes) => [{ type: 'topology', topology: topologyOf(topology, nodes) }],
    client: () => exchange,
    replies: { topology_ok: {}, broadcast_ok: {}, read_ok: { messages: listOf(anything) } },
    outcomeOfError: ({ f, isDefinite }) => (isDefinite || (f === 'read' && timeLimitMs > 0) ? 'fail' : 'info'),
    ...judging,
    untimed: {
      ...judging,
      drive: (world) =>
        world.healed ? readEachNode(world, Math.max(world.timeoutMs, DEFAULT_TIMEOUT_MS), 0) : usual.drive(world),
      goal: (nodes) => everyNodeHasAll(nodes()),
    },
  };
}

function* exchange({ f, value }: Invocation): Exchange {
  if (f === 'read') return { value: (yield { type: 'read' }).messages ?? [] };
  yield { type: f, message: value };
  return {};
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

export function everyNodeHasAll(nodes: readonly string[]): Goal {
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

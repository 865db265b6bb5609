import type { Goal, History, Invocation } from '../../sim/index.ts';
import { BroadcastTracker, checkBroadcast, checkNothingInvented } from '../checkers/broadcast.ts';
import type { Settings } from '../options.ts';
import { anything, listOf } from '../schema.ts';
import { finalRead } from './final-read.ts';
import { topologyOf } from './topologies.ts';
import { anySuccess, type Exchange, type MaelstromWorkload } from './workload.ts';

export function broadcast({ topology, timeLimitMs }: Settings): MaelstromWorkload {
  return {
    generator(history) {
      let message = unusedValue(history, 'broadcast');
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
    checkers: [checkBroadcast, checkNothingInvented],
    progress: anySuccess('acknowledged a broadcast', 'broadcast'),
  };
}

function* exchange({ f, value }: Invocation): Exchange {
  if (f === 'read') return (yield { type: 'read' }).messages ?? [];
  yield { type: f, message: value };
}

/** The lowest whole number above all that operations of the kind `f` have had. */
export function unusedValue(history: History, f: string): number {
  return history.reduce((unused, line) => (line.f === f ? Math.max(unused, Number(line.value) + 1) : unused), 0);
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

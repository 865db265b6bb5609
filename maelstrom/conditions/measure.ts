/** Counts what Maelstrom's statistics are made from, in a form that can be added up over seeds. */
import { operationsOf } from '../../checkers/jepsen/operations.ts';
import { analyzeSetFull } from '../../checkers/jepsen/set-full.ts';
import { type History, isClient, type Operation } from '../../history/operation.ts';
import type { Verdict } from '../../history/verdict.ts';
import type { Measurements } from '../../sim/api/measurements.ts';
import type { Cluster } from '../../sim/cluster/cluster.ts';
import { asBroadcast, undelivered } from '../checkers/broadcast.ts';

const SET_WORKLOADS = ['broadcast', 'g-set'];

type Table = Record<string, number>;

/** The messages to and from clients, which do not cross the simulated network. */
export interface ClientMessages {
  readonly sent: number;
  readonly received: number;
}

export function measure(workload: string, run: Cluster, verdict: Verdict, clients: ClientMessages): Measurements {
  return {
    runs: { count: 1 },
    servers: { sent: run.messagesSent, received: run.messagesDelivered },
    clients: { sent: clients.sent, received: clients.received },
    ...measureOperations(run.history),
    ...(SET_WORKLOADS.includes(workload) && measureSet(run.history, verdict)),
  };
}

/** A table of operations by `f` for each type of line, and a histogram of the latencies of those that succeeded. */
function measureOperations(history: History): Measurements {
  const tables: Record<Operation['type'] | 'latencies', Table> = {
    invoke: {},
    ok: {},
    fail: {},
    info: {},
    latencies: {},
  };
  const invokedMs = new Map<Operation['process'], number>();
  for (const line of history) {
    const { process, type, f, time = 0 } = line;
    if (!isClient(line) || (type !== 'invoke' && !invokedMs.has(process))) continue;
    count(tables[type], f);
    if (type === 'ok') count(tables.latencies, time - invokedMs.get(process)!);
    if (type === 'invoke') invokedMs.set(process, time);
    else invokedMs.delete(process);
  }
  return tables;
}

/**
 * Jepsen counts an element as lost only if the very last read lacks it, whichever node that asked. The verdict holds
 * every node to its own last read, so what it finds missing is counted as lost too, and as nothing else.
 */
function measureSet(history: History, verdict: Verdict): Measurements {
  const isUsable = ({ type, f, value }: Operation): boolean => type !== 'ok' || f !== 'read' || Array.isArray(value);
  const asSet = history.map((line) => {
    if (line.f === 'broadcast') return { ...line, f: 'add' };
    return isUsable(line) ? line : { ...line, value: [] };
  });
  const missing = verdict === 'invalid' ? undelivered(history.map(asBroadcast)) : new Set();
  const others = operationsOf(asSet, 'set-full', ['add', 'read'], {}).filter(({ invoke }) => !missing.has(invoke));
  const { attemptCount, stableCount, lost, stale, neverRead, stableDelays } = analyzeSetFull(asSet, others);
  const stableLatencies: Table = {};
  for (const ms of stableDelays) count(stableLatencies, ms);
  return {
    elements: {
      attempt: attemptCount + missing.size,
      stable: stableCount,
      lost: lost.length + missing.size,
      stale: stale.length,
      neverRead: neverRead.length,
    },
    stableLatencies,
  };
}

function count(table: Table, key: string | number): void {
  table[key] = (table[key] ?? 0) + 1;
}

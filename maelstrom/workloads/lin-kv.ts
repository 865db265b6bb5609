import type { Invocation, Json, Operation } from '../../sim/index.ts';
import { checkRegisters } from '../checkers/registers.ts';
import { nodeNamesOf, type Settings, workerCountOf } from '../options.ts';
import { anything } from '../schema.ts';
import type { Exchange, MaelstromWorkload, Task, Turn } from './workload.ts';

/** A key is left after this many changes of unknown outcome, since each makes the search for an order harder. */
const MOST_OPEN_OUTCOMES = 20;

interface Register {
  /** The value that an operation last showed it to have. */
  latest?: unknown;
  openOutcomes: number;
}

export function linKv(settings: Settings): MaelstromWorkload {
  const { latencyMs, timeLimitMs } = settings;
  return {
    generator: () => registerGenerator(settings),
    client: () => exchange,
    replies: { read_ok: { value: anything }, write_ok: {}, cas_ok: {} },
    outcomeOfError: ({ f, isDefinite }) => (isDefinite || (f === 'read' && timeLimitMs > 0) ? 'fail' : 'info'),
    reusesClients: true,
    timeoutMs: Math.max(1000, 10 * latencyMs),
    checkers: [checkRegisters],
    progress: {
      progressed: (history) => history.some(isGoodRead) && history.some(({ type, f }) => type === 'ok' && f !== 'read'),
      progressLabel: 'completed a write and a read',
    },
  };
}

export function isGoodRead({ type, f }: Operation): boolean {
  return type === 'ok' && f === 'read';
}

function* exchange({ f, key, value }: Invocation): Exchange {
  if (f === 'read') return (yield { type: f, key }).value;
  const [from = null, to = null] = Array.isArray(value) ? (value as Json[]) : [];
  yield f === 'write' ? { type: f, key, value } : { type: f, key, from, to };
}

/**
 * As in Maelstrom, each key has two workers for each node: half of them read, and half do a write for every two cas.
 * But no value is written twice, so a stale read cannot look fresh.
 */
function registerGenerator(settings: Settings): (turn: Turn) => Task {
  const nodes = nodeNamesOf(settings).length;
  const workers = workerCountOf(settings);
  const groups = Math.max(1, Math.floor(workers / (2 * nodes)));
  const keys = Array.from({ length: groups }, (_, group) => group);
  const registers = new Map<unknown, Register>();
  const registerOf = (key: unknown): Register =>
    registers.get(key) ?? registers.set(key, { openOutcomes: 0 }).get(key)!;
  let unused = 0;
  let linesSeen = 0;

  return ({ random, history, worker }) => {
    for (; linesSeen < history.length; linesSeen++) {
      const { type, f, key, value } = history[linesSeen]!;
      if (key === undefined) continue;
      const written = f === 'cas' && Array.isArray(value) ? value[1] : value;
      if (type === 'ok') registerOf(key).latest = written;
      else if (type === 'info' && f !== 'read') registerOf(key).openOutcomes++;
      else if (type === 'invoke' && typeof written === 'number') unused = Math.max(unused, written + 1);
    }
    const group = Math.floor(worker / (2 * nodes)) % groups;
    while (registerOf(keys[group]).openOutcomes >= MOST_OPEN_OUTCOMES) keys[group]! += groups;
    const key = keys[group]!;
    const reads = workers < 2 * nodes ? random.chance(0.5) : worker % (2 * nodes) < nodes;
    if (reads) return { f: 'read', key };
    if (random.below(3) === 0) return { f: 'write', key, value: unused };
    const { latest } = registerOf(key);
    const from = typeof latest === 'number' && random.chance(0.8) ? latest : random.below(unused + 1);
    return { f: 'cas', key, value: [from, unused] };
  };
}

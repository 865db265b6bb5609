import { healedCompletions, progressChecker } from '../../../checkers/progress.ts';
import { clientWorkload, type Turn } from '../../../protocols/workloads/clients.ts';
import type { Goal, Invocation, Json, Operation, Request } from '../../../sim/index.ts';
import type { MaelstromWorkload } from './old.ts';

/** Maelstrom asks only for linearizability. With `progress`, operations must also succeed once faults have healed. */
export function linKv({ clients, progress }: { clients: number; progress: boolean }): MaelstromWorkload {
  const usual = clientWorkload({ clients, next, model: 'cas-register' });
  return {
    dialect: { fieldsOf, results: { read_ok: 'value' } },
    workload: {
      ...usual,
      checkers: usual.checkers.filter((checker) => progress || checker !== progressChecker),
      progressed: (history) => history.some(isGoodRead),
      progressLabel: 'completed a read',
      goal: () => servesAgain(clients),
    },
  };
}

function isGoodRead({ type, f }: Operation): boolean {
  return type === 'ok' && f === 'read';
}

function fieldsOf({ f, key, value }: Request): Record<string, Json> {
  const fields = { key: key as Json };
  if (f === 'read') return fields;
  if (f === 'write') return { ...fields, value: value as Json };
  const [from = null, to = null] = Array.isArray(value) ? (value as Json[]) : [];
  return { ...fields, from, to };
}

/**
 * Most operations go to one key, where they can collide. No value is written twice, so a stale read cannot look like a
 * fresh one. Keys and values begin at 0, as Maelstrom's do, which catches a program that takes 0 for a missing value.
 */
function next({ random, serial, history }: Turn): Invocation {
  const key = random.chance(0.8) ? 0 : 1;
  const choice = random.below(10);
  if (serial === 1 || choice < 3) return { f: 'write', key, value: serial - 1 };
  if (choice < 8) return { f: 'read', key };
  const latest = history.findLast((line) => line.type === 'ok' && line.key === key)?.value;
  const expected = Array.isArray(latest) ? latest[1] : latest;
  const from = typeof expected === 'number' && random.chance(0.8) ? expected : random.below(serial - 1);
  return { f: 'cas', key, value: [from, serial - 1] };
}

/** It waits for a read too, since only a read can show what the faults did to the data. */
function servesAgain(count: number): Goal {
  const completed = healedCompletions();
  let hasRead = false;
  return {
    due: count,
    met(line) {
      hasRead = line.f !== 'calm' && (hasRead || isGoodRead(line));
      return completed(line) >= count && hasRead;
    },
  };
}

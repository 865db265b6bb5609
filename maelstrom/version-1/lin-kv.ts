import { healedCompletions, progressChecker } from '../../checkers/progress.ts';
import { type Judgement, VALID } from '../../history/verdict.ts';
import { clientWorkload, type Turn } from '../../protocols/workloads/clients.ts';
import type { Goal, History, Invocation, Workload } from '../../sim/index.ts';
import { checkSuccesses, SuccessTracker } from '../checkers/successes.ts';
import type { Settings } from '../options.ts';
import { isGoodRead } from '../workloads/lin-kv.ts';
import type { MaelstromWorkload } from '../workloads/workload.ts';
import { CONNECT } from './connect.ts';

/** Maelstrom asks only for linearizability. With `progress`, operations must also succeed once faults have healed. */
export function untimedLinKv(workload: MaelstromWorkload, { clients, progress }: Settings): Workload {
  return {
    drive: clientWorkload({ clients, next }).drive,
    checkers: [...workload.checkers, checkNothingRefused, ...(progress ? [progressChecker] : [])],
    ...workload.progress,
    goal: () => servesAgain(clients),
  };
}

/**
 * A store that serves reads after the heal must have let each kind of operation succeed by the deadline. One that serves
 * nothing is left to `progress`. Classic runs, which have no `connect`, do not wait for these successes.
 */
function checkNothingRefused(history: History): Judgement {
  const isServing = history.findLastIndex(isGoodRead) > history.findLastIndex(({ f }) => f === 'calm');
  return isServing && history.some(({ f }) => f === CONNECT) ? checkSuccesses(history) : VALID;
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

/** The goal waits for a read too, since only a read can show what the faults did to the data. */
function servesAgain(count: number): Goal {
  const completed = healedCompletions();
  const successes = new SuccessTracker();
  let hasRead = false;
  let hasConnected = false;
  return {
    due: count,
    met(line) {
      hasRead = line.f !== 'calm' && (hasRead || isGoodRead(line));
      hasConnected ||= line.f === CONNECT;
      successes.add(line);
      return completed(line) >= count && hasRead && (successes.isComplete || !hasConnected);
    },
  };
}

import { checkLinearizability } from '../../checkers/linearizability/index.ts';
import { healedCompletions, progressChecker } from '../../checkers/progress.ts';
import { type Judgement, VALID } from '../../history/verdict.ts';
import { clientWorkload, type Turn } from '../../protocols/workloads/clients.ts';
import type { Goal, History, Invocation, Json, Operation } from '../../sim/index.ts';
import { CONNECT } from '../client-link.ts';
import type { Settings } from '../options.ts';
import { anything } from '../schema.ts';
import { checkSuccesses, SuccessTracker } from '../successes.ts';
import { registerGenerator } from './lin-kv-generator.ts';
import type { Exchange, MaelstromWorkload } from './workload.ts';

/** The search for an order gives up after this many steps, at the same point on every machine. */
const CHECKER_STEPS = 20_000_000;

/** Maelstrom asks only for linearizability. With `progress`, operations must also succeed once faults have healed. */
export function linKv(settings: Settings): MaelstromWorkload {
  const { clients, progress, latencyMs, timeLimitMs } = settings;
  const judging = {
    progressed: (history: History) =>
      history.some(isGoodRead) && history.some(({ type, f }) => type === 'ok' && f !== 'read'),
    progressLabel: 'completed a write and a read',
  };
  return {
    generator: () => registerGenerator(settings),
    client: () => exchange,
    replies: { read_ok: { value: anything }, write_ok: {}, cas_ok: {} },
    outcomeOfError: ({ f, isDefinite }) => (isDefinite || (f === 'read' && timeLimitMs > 0) ? 'fail' : 'info'),
    reusesClients: true,
    timeoutMs: Math.max(1000, 10 * latencyMs),
    checkers: [checkRegisters],
    ...judging,
    untimed: {
      ...clientWorkload({ clients, next }),
      checkers: [checkRegisters, checkNothingRefused, ...(progress ? [progressChecker] : [])],
      ...judging,
      goal: () => servesAgain(clients),
    },
  };
}

function isGoodRead({ type, f }: Operation): boolean {
  return type === 'ok' && f === 'read';
}

function* exchange({ f, key, value }: Invocation): Exchange {
  if (f === 'read') return { value: (yield { type: f, key }).value };
  const [from = null, to = null] = Array.isArray(value) ? (value as Json[]) : [];
  yield f === 'write' ? { type: f, key, value } : { type: f, key, from, to };
  return {};
}

/** Error 20 claims that the key was never written, so it is judged as a read of null. */
function checkRegisters(history: History): Judgement {
  const lines = [...history];
  const invocations = new Map<Operation['process'], number>();
  for (const [at, line] of history.entries()) {
    if (line.type === 'invoke') invocations.set(line.process, at);
    if (line.type !== 'fail' || line.f === 'write' || !/^error 20(:|$)/.test(String(line.error))) continue;
    const invoked = invocations.get(line.process)!;
    lines[invoked] = { ...history[invoked]!, f: 'read', value: null };
    lines[at] = { ...line, type: 'ok', f: 'read', value: null, error: undefined };
  }
  const judgement = checkLinearizability(lines, { model: 'cas-register', maxSteps: CHECKER_STEPS });
  const violations = judgement.violations.map((violation) =>
    violation.operations?.some((at) => lines[at] !== history[at])
      ? { ...violation, message: `${violation.message}. Error 20 (the key does not exist) counts as a read of null` }
      : violation,
  );
  return { ...judgement, violations };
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

/** It waits for a read too, since only a read can show what the faults did to the data. */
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

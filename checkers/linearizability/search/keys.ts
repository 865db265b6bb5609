/** Linearizability is local: a history is linearizable if each key's operations are. This searches every key. */
import { LimitReached } from '../budget.ts';
import type { KeyCalls } from '../calls.ts';
import { RegisterRules } from '../rules/register-rules.ts';
import type { Op } from '../rules/rules.ts';
import { type Search, search, type Tuning } from './search.ts';
import { withShortcuts } from './shortcuts.ts';
import { buildOps, buildTimeline, type Problem, rulesFor } from './timeline.ts';
import { searchZones } from './zones.ts';

/**
 * Once a violation is found, the other keys are still searched. They get as many steps as have been used so far, plus
 * this many.
 */
const STEPS_FOR_OTHER_KEYS = 5_000_000;
const STEPS_PER_SHARE = 200_000;

export interface Failure {
  readonly key: KeyCalls;
  readonly culprit: Op;
  readonly order: readonly number[];
}

export interface Findings {
  /** The failures, earliest first. Only the earliest is kept, unless the problem asks for every key. */
  readonly failures: readonly Failure[];
  /** An order for each key that has one. */
  readonly orders: readonly number[][];
  /** How many keys were given up, after another had failed. */
  readonly undecided: number;
}

/** Keys take turns, so a hard one cannot hide another's failure. */
export function searchKeys(problem: Problem, keys: readonly KeyCalls[], tuning: Tuning): Findings {
  const { budget, everyKey } = problem;
  const orders: number[][] = [];
  let failures: Failure[] = [];
  let [horizon, lastStep] = [Infinity, Infinity];
  let limit: LimitReached | undefined;

  /** Returns whether the key needs another turn. */
  const takeTurn = (key: KeyCalls, work: Search): boolean => {
    if (key.invokes[0]! > horizon) return false;
    const shareEnd = budget.steps + STEPS_PER_SHARE;
    let next = work.next();
    while (!next.done && next.value < horizon && budget.steps < shareEnd) next = work.next();
    if (!next.done) return next.value < horizon && budget.steps < lastStep;
    const { order, culprit } = next.value;
    if (!culprit) orders.push(order);
    else if (culprit.deadline < horizon) {
      if (failures.length === 0 || everyKey) lastStep = 2 * budget.steps + STEPS_FOR_OTHER_KEYS;
      if (!everyKey) [failures, horizon] = [[], culprit.deadline];
      failures.push({ key, culprit, order });
    }
    return false;
  };

  for (let waiting = keys.map((key) => ({ key, work: searchKey(problem, key, tuning) })); waiting.length > 0; ) {
    waiting = waiting.filter(({ key, work }) => {
      try {
        return takeTurn(key, work);
      } catch (error) {
        if (!(error instanceof LimitReached)) throw error;
        limit ??= error;
        return false;
      }
    });
  }
  if (limit && failures.length === 0) throw limit;
  failures.sort((a, b) => a.culprit.deadline - b.culprit.deadline);
  return { failures, orders, undecided: everyKey ? keys.length - orders.length - failures.length : 0 };
}

function* searchKey(problem: Problem, { invokes }: KeyCalls, tuning: Tuning): Search {
  const { budget } = problem;
  const rules = rulesFor(problem, invokes);
  const ops = buildOps(problem, invokes, rules);
  const zoned = rules instanceof RegisterRules ? searchZones(rules, ops, budget) : undefined;
  if (zoned) return zoned;
  const timeline = buildTimeline(rules, ops, budget);
  const exact = search(timeline, budget, tuning);
  const needsShortcuts = timeline.pool.length > 0 && !rules.startsAnywhere && !problem.strict;
  return yield* needsShortcuts ? withShortcuts(exact, problem, invokes, tuning) : exact;
}

/** Linearizability is local: a history is linearizable if each key's operations are. This searches every key. */
import { LimitReached } from '../budget.ts';
import type { KeyCalls } from '../calls.ts';
import { RegisterRules } from '../rules/register-rules.ts';
import type { Op } from '../rules/rules.ts';
import { type Search, search, type Tuning } from './search.ts';
import { opsOf, type Problem, rulesFor, timelineOf } from './timeline.ts';
import { searchZones } from './zones.ts';

/**
 * Once a violation is found, the other keys are searched for an earlier one. They get as many steps as have been used
 * so far, plus this many.
 */
const STEPS_FOR_AN_EARLIER_ONE = 5_000_000;
const STEPS_PER_SHARE = 200_000;

export interface Failure {
  readonly key: KeyCalls;
  readonly culprit: Op;
  readonly order: readonly number[];
}

/** The earliest failure, or else an order for each key. Keys take turns, so a hard one cannot hide another's failure. */
export function searchKeys(problem: Problem, keys: readonly KeyCalls[], tuning: Tuning): Failure | number[][] {
  const { budget } = problem;
  const orders: number[][] = [];
  let failure: Failure | undefined;
  let lastStep = Infinity;
  try {
    for (let waiting = keys.map((key) => ({ key, work: searchKey(problem, key, tuning) })); waiting.length > 0; ) {
      waiting = waiting.filter(({ key, work }) => {
        const horizon = failure?.culprit.deadline ?? Infinity;
        if (key.invokes[0]! > horizon) return false;
        const shareEnd = budget.steps + STEPS_PER_SHARE;
        let next = work.next();
        while (!next.done && next.value < horizon && budget.steps < shareEnd) next = work.next();
        if (!next.done) return next.value < horizon && budget.steps < lastStep;
        const { order, culprit } = next.value;
        if (!culprit) orders.push(order);
        else if (culprit.deadline < horizon) {
          if (!failure) lastStep = 2 * budget.steps + STEPS_FOR_AN_EARLIER_ONE;
          failure = { key, culprit, order };
        }
        return false;
      });
    }
  } catch (error) {
    if (!(error instanceof LimitReached) || !failure) throw error;
  }
  return failure ?? orders;
}

function* searchKey(problem: Problem, { invokes }: KeyCalls, tuning: Tuning): Search {
  const { budget } = problem;
  const rules = rulesFor(problem, invokes);
  const ops = opsOf(problem, invokes, rules);
  const zoned = rules instanceof RegisterRules ? searchZones(rules, ops, budget) : undefined;
  return zoned ?? (yield* search(timelineOf(rules, ops, budget), budget, tuning));
}

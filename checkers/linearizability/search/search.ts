/**
 * The search for an order of one key's operations.
 *
 * It starts as a beam search: a sweep that keeps only a few promising configurations, which is enough for most of a
 * valid history. When the sweep gets stuck at a deadline, several strategies share the work equally. Some try to get
 * past the deadline, and others try to prove that nothing can. Each time a strategy fails, it goes further back or
 * keeps more configurations. In the end one of them becomes the exact search, so the answer is never a guess.
 */
import type { Budget } from '../budget.ts';
import type { Kind, Op } from '../rules/rules.ts';
import type { SweepOptions } from './deadline-step.ts';
import { orderFromTrail } from './order.ts';
import { Sweep } from './sweep.ts';
import type { Timeline } from './timeline.ts';

export interface Outcome {
  /** The longest order that works, as positions of invocations. */
  readonly order: number[];
  /** The first operation that cannot be placed, if there is one. */
  readonly culprit?: Op;
}

/** Yields the time at which it is stuck, whenever it could give way to the search of another key. */
export type Search = Generator<number, Outcome>;

/** None of the numbers can change a verdict. Tests shrink them, so that short histories take every path. */
export interface Tuning {
  readonly width: number;
  readonly deadlinesPerCheckpoint: number;
  readonly firstAllowance: number;
  /** Only a shortcut sets this, because a search that assumes it proves nothing by failing. */
  readonly commuting?: SweepOptions['commuting'];
}

export const TUNING: Tuning = { width: 4, deadlinesPerCheckpoint: 16, firstAllowance: 20_000 };

const CHECKPOINT_WIDTH = 64;
const MOST_CHECKPOINTS = 64;

/** What an attempt found: a sweep that has passed the deadline, a proof that none can, or neither. */
type Finding = Route | 'impassable' | 'nothing';

interface Strategy {
  readonly attempt: (level: number) => Finding;
  level: number;
  steps: number;
}

/** A sweep, and earlier copies of it to go back to. */
class Route {
  readonly sweep: Sweep;
  private checkpoints: Sweep[];
  private readonly tuning: Tuning;

  constructor(sweep: Sweep, checkpoints: Sweep[], tuning: Tuning) {
    this.sweep = sweep;
    this.checkpoints = checkpoints;
    this.tuning = tuning;
  }

  /** Advances the sweep until it has passed `end` deadlines. Returns false if it gets stuck first. */
  follow(options: SweepOptions, end: number): boolean {
    const { sweep } = this;
    while (sweep.passed < end) {
      if (!sweep.advance(options)) return false;
      if (sweep.passed % this.tuning.deadlinesPerCheckpoint === 0) this.remember();
    }
    return true;
  }

  /** The route as it was at least this many deadlines ago, or at its start. */
  rewind(deadlines: number): Route {
    const kept = this.checkpoints.filter(({ passed }) => passed === 0 || passed <= this.sweep.passed - deadlines);
    return new Route(kept.at(-1)!.fork(Infinity), kept, this.tuning);
  }

  /** The older the checkpoints, the further apart they may lie. */
  private remember(): void {
    const now = this.sweep.passed;
    this.checkpoints.push(this.sweep.fork(CHECKPOINT_WIDTH));
    if (this.checkpoints.length <= MOST_CHECKPOINTS) return;
    let last = 0;
    this.checkpoints = this.checkpoints.filter(({ passed }, at, all) => {
      const next = all[at + 1]?.passed;
      if (at > 0 && next !== undefined && next - last <= now - next) return false;
      last = passed;
      return true;
    });
  }
}

export function* search(timeline: Timeline, budget: Budget, tuning: Tuning): Search {
  const { byDeadline, ops } = timeline;
  let route = new Route(new Sweep(timeline, budget), [new Sweep(timeline, budget)], tuning);
  while (!route.follow({ width: tuning.width, poolLast: true, commuting: tuning.commuting }, byDeadline.length)) {
    const { sweep } = route;
    const culprit = byDeadline[sweep.passed]!;
    const strategies = strategiesFor(route, timeline, tuning);
    let finding: Finding = sweep.exhaustive ? 'impassable' : 'nothing';
    while (finding === 'nothing') {
      yield culprit.deadline;
      finding = attemptNext(strategies, budget, tuning);
    }
    if (finding === 'impassable') return { order: orderFromTrail(sweep.configurations[0]!.trail, ops), culprit };
    route = finding;
  }
  return { order: orderFromTrail(route.sweep.configurations[0]!.trail, ops) };
}

/** Runs the strategy that has done the least work so far, with an allowance that grows with that work. */
function attemptNext(strategies: readonly Strategy[], budget: Budget, tuning: Tuning): Finding {
  const strategy = strategies.reduce((least, other) => (other.steps < least.steps ? other : least));
  const before = budget.steps;
  const finding = budget.attempt(tuning.firstAllowance + 3 * strategy.steps, () => strategy.attempt(strategy.level));
  strategy.steps += budget.steps - before + 1;
  if (finding !== undefined) strategy.level++;
  return finding ?? 'nothing';
}

function strategiesFor(stuck: Route, { rules, pool, byDeadline }: Timeline, tuning: Tuning): Strategy[] {
  const { passed, configurations } = stuck.sweep;
  const near = tuning.deadlinesPerCheckpoint / 2;

  const retry = (back: number, width: number): Finding => {
    const route = stuck.rewind(back);
    if (route.follow({ width: tuning.width * width, commuting: tuning.commuting }, passed + 1)) return route;
    return route.sweep.exhaustive ? 'impassable' : 'nothing';
  };

  // This sweep allows more than the history does, so if it gets stuck the history is invalid. The failure cannot be at
  // an earlier deadline, because the stuck sweep got past all of those.
  const refute = (level: number, unlimited: (kind: Kind) => boolean): Finding => {
    const start = stuck.rewind(rules.startsAnywhere ? near * 2 ** level : Infinity).sweep;
    const sweep = start.passed === 0 ? start : start.forgetPast();
    const options = { width: Infinity, unlimited };
    while (sweep.passed <= passed) if (!sweep.advance(options)) return 'impassable';
    return 'nothing';
  };

  const time = byDeadline[passed]!.deadline;
  const isLeft = (kind: Kind): boolean =>
    configurations.every((last) => last.usesOf(kind) === 0 || (kind.pooled![last.usesOf(kind)]?.invoke ?? time) < time);
  const attempts: Strategy['attempt'][] = [
    (level) => retry(near * 1.5 ** level, 4 ** (level + 1)),
    (level) => retry(near * 4 ** (level + 1), 2 ** (level + 1)),
  ];
  if (rules.startsAnywhere || pool.length > 0) attempts.push((level) => refute(level, () => true));
  if (pool.length > 0) attempts.push((level) => refute(level, isLeft));
  return attempts.map((attempt) => ({ attempt, level: 0, steps: 0 }));
}

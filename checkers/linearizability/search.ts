/*
 * The search of one key. A narrow sweep follows a few promising configurations, which is enough for most of a valid
 * history. Where it gets stuck, attempts to get past that turn and attempts to prove it impassable share the work
 * equally, and each reaches further back or wider as it fails. In the end one of them is the exact search.
 */
import type { Budget } from './budget.ts';
import { orderOf } from './order.ts';
import type { Kind, Op } from './rules.ts';
import { Sweep } from './sweep.ts';
import type { Timeline } from './timeline.ts';
import type { Style } from './turn.ts';

export interface Outcome {
  /** The longest order that works, as positions of invocations. */
  readonly order: number[];
  /** The first operation that cannot be placed, if there is one. */
  readonly culprit?: Op;
}

/** Yields the time at which it is stuck, whenever it could give way to the search of another key. */
export type Search = Generator<number, Outcome>;

/** None of these can change a verdict. Tests shrink them, so that short histories take every path. */
export interface Tuning {
  readonly width: number;
  readonly turnsPerCheckpoint: number;
  readonly firstAllowance: number;
}

export const TUNING: Tuning = { width: 4, turnsPerCheckpoint: 16, firstAllowance: 20_000 };

const CHECKPOINT_WIDTH = 64;
const MOST_CHECKPOINTS = 64;

/** What an attempt found: a sweep that has passed the turn, a proof that none can, or neither. */
type Finding = Route | 'impassable' | 'nothing';

interface Tactic {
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

  /** Whether the sweep got as far as `end` turns. */
  follow(style: Style, end: number): boolean {
    const { sweep } = this;
    while (sweep.turn < end) {
      if (!sweep.advance(style)) return false;
      if (sweep.turn % this.tuning.turnsPerCheckpoint === 0) this.remember();
    }
    return true;
  }

  /** The route as it was at least `turns` ago, or at its start. */
  rewind(turns: number): Route {
    const kept = this.checkpoints.filter(({ turn }) => turn === 0 || turn <= this.sweep.turn - turns);
    return new Route(kept.at(-1)!.fork(Infinity), kept, this.tuning);
  }

  /** The older the checkpoints, the further apart they may lie. */
  private remember(): void {
    const now = this.sweep.turn;
    this.checkpoints.push(this.sweep.fork(CHECKPOINT_WIDTH));
    if (this.checkpoints.length <= MOST_CHECKPOINTS) return;
    let last = 0;
    this.checkpoints = this.checkpoints.filter(({ turn }, at, all) => {
      const next = all[at + 1]?.turn;
      if (at > 0 && next !== undefined && next - last <= now - next) return false;
      last = turn;
      return true;
    });
  }
}

export function* search(timeline: Timeline, budget: Budget, tuning: Tuning): Search {
  const { turns, ops } = timeline;
  let route = new Route(new Sweep(timeline, budget), [new Sweep(timeline, budget)], tuning);
  while (!route.follow({ width: tuning.width, thrifty: true }, turns.length)) {
    const { sweep } = route;
    const culprit = turns[sweep.turn]!;
    const tactics = tacticsFor(route, timeline, tuning);
    let finding: Finding = sweep.exhaustive ? 'impassable' : 'nothing';
    while (finding === 'nothing') {
      yield culprit.deadline;
      finding = attemptNext(tactics, budget, tuning);
    }
    if (finding === 'impassable') return { order: orderOf(sweep.configurations[0]!.trail, ops), culprit };
    route = finding;
  }
  return { order: orderOf(route.sweep.configurations[0]!.trail, ops) };
}

/** Gives the tactic that has had the least work so far as much again. */
function attemptNext(tactics: readonly Tactic[], budget: Budget, tuning: Tuning): Finding {
  const tactic = tactics.reduce((least, other) => (other.steps < least.steps ? other : least));
  const before = budget.steps;
  const finding = budget.attempt(tuning.firstAllowance + 3 * tactic.steps, () => tactic.attempt(tactic.level));
  tactic.steps += budget.steps - before + 1;
  if (finding !== undefined) tactic.level++;
  return finding ?? 'nothing';
}

function tacticsFor(stuck: Route, { rules, pool, turns }: Timeline, tuning: Tuning): Tactic[] {
  const { turn, configurations } = stuck.sweep;
  const near = tuning.turnsPerCheckpoint / 2;

  const retry = (back: number, width: number): Finding => {
    const route = stuck.rewind(back);
    if (route.follow({ width: tuning.width * width }, turn + 1)) return route;
    return route.sweep.exhaustive ? 'impassable' : 'nothing';
  };

  // Allows more than the history does, so that getting stuck is a proof. The stuck sweep shows that it is no sooner.
  const refute = (level: number, endless: (kind: Kind) => boolean): Finding => {
    const start = stuck.rewind(rules.startsAnywhere ? near * 2 ** level : Infinity).sweep;
    const sweep = start.turn === 0 ? start : start.forgetPast();
    const style = { width: Infinity, endless };
    while (sweep.turn <= turn) if (!sweep.advance(style)) return 'impassable';
    return 'nothing';
  };

  const time = turns[turn]!.deadline;
  const isLeft = (kind: Kind): boolean =>
    configurations.every((last) => last.usesOf(kind) === 0 || (kind.pooled![last.usesOf(kind)]?.invoke ?? time) < time);
  const attempts: Tactic['attempt'][] = [
    (level) => retry(near * 1.5 ** level, 4 ** (level + 1)),
    (level) => retry(near * 4 ** (level + 1), 2 ** (level + 1)),
  ];
  if (rules.startsAnywhere || pool.length > 0) attempts.push((level) => refute(level, () => true));
  if (pool.length > 0) attempts.push((level) => refute(level, isLeft));
  return attempts.map((attempt) => ({ attempt, level: 0, steps: 0 }));
}

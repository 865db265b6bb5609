/**
 * Shortcuts for a model of which the search knows nothing. There, each subset and order of the indeterminate operations
 * may give a state of its own, at every later moment. But in a real system such an operation nearly always takes effect
 * at about the time it was open, or never. So other searches, which assume that, take turns with the exact one.
 * An order that one of them finds obeys the ordinary rule too. If they find none, that proves nothing.
 */
import { lowerBound } from '../../../history/lists.ts';
import { LimitReached } from '../budget.ts';
import { NEVER } from '../rules/rules.ts';
import { type Search, search, type Tuning } from './search.ts';
import { buildOps, buildTimeline, type Problem, rulesFor } from './timeline.ts';

/** The exact search runs alone for this many first allowances, which is enough for most histories. */
const HEAD_START = 10;
/** These two delays are counted in lines of the key's operations. */
const SOON = 32;
const LATE = 64;
const EXACT_SHARE = 1;

interface Guess {
  /** Its share of the work. */
  readonly share: number;
  readonly commuting?: Tuning['commuting'];
  /** The deadline for an indeterminate operation. `after` gives the position some lines after another. */
  deadline(invoke: number, info: number | undefined, after: (from: number, lines: number) => number): number;
}

const byItsTimeout: Guess['deadline'] = (invoke, info, after) => info ?? after(invoke, SOON);

const GUESSES: readonly Guess[] = [
  { share: 8, deadline: byItsTimeout, commuting: 'applied' },
  { share: 2, deadline: byItsTimeout, commuting: 'lost' },
  { share: 4, deadline: byItsTimeout },
  { share: 1, deadline: (invoke, info, after) => Math.min(info ?? NEVER, after(invoke, SOON)) },
  { share: 1, deadline: (invoke, info, after) => after(info ?? invoke, LATE) },
];

/** The outcome of `exact`, unless a shortcut finds an order first. */
export function* withShortcuts(exact: Search, problem: Problem, invokes: readonly number[], tuning: Tuning): Search {
  const { budget } = problem;
  const main = { work: exact, share: EXACT_SHARE, steps: -HEAD_START * tuning.firstAllowance, budget };
  const spare = { ...problem, budget: budget.spare };
  const shortcuts = GUESSES.map((guess) => {
    return { work: guessing(guess, spare, invokes, tuning), share: guess.share, steps: 0, budget: spare.budget };
  });
  const searches = new Set([main, ...shortcuts]);
  let limit: LimitReached | undefined;
  while (searches.size > 0) {
    const turn = [...searches].reduce((a, b) => (b.steps / b.share < a.steps / a.share ? b : a));
    const before = turn.budget.steps;
    try {
      const next = turn.work.next();
      turn.steps += turn.budget.steps - before + 1;
      if (next.done && (turn === main || !next.value.culprit)) return next.value;
      if (next.done) searches.delete(turn);
      else if (turn === main) yield next.value;
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      if (turn === main) limit = error;
      searches.delete(turn);
    }
  }
  throw limit;
}

function* guessing(guess: Guess, problem: Problem, invokes: readonly number[], tuning: Tuning): Search {
  const { calls, budget } = problem;
  const after = (from: number, lines: number): number =>
    invokes[lowerBound(invokes, from) + lines / 2] ?? calls.history.length;
  const rules = rulesFor(problem, invokes);
  const ops = buildOps(problem, invokes, rules).map((op) =>
    op.required ? op : { ...op, deadline: guess.deadline(op.invoke, calls.completionOf(op.invoke), after) },
  );
  return yield* search(buildTimeline(rules, ops, budget), budget, { ...tuning, commuting: guess.commuting });
}

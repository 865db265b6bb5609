/** Which steps a story tells one by one, and why it folds each of the others. */
import type { Story } from './build.ts';
import { causesOf, lastCause } from './causes.ts';
import { lastNewFact, lastNewRoutine, repeatedSteps } from './repeats.ts';

const OPENING_STEPS = 10;
/** A run that passes has no cause to show, so its story tells only this many steps. */
export const SHORT_STORY_STEPS = 80;
/** A failure with more causes than this needs shrinking before anyone can read it. */
const MOST_CAUSES = 400;
/** A healed phase that never reaches its goal is searched for news only this far. */
const MOST_STUCK_STEPS = 30;
/** Folds of different kinds may follow each other this often, and each still has its own line. */
const MOST_TURNS = 2;

/**
 * A `repeat` does just what an earlier step did. The violation does not depend on an `unrelated` step. A `stuck` step
 * belongs to the end of a healed phase, in which nothing new happens. A step is `left out` of a run that is too long.
 */
export type Fold = 'repeat' | 'unrelated' | 'stuck' | 'left out';

export interface Selection {
  /** The number of the last step that bears on the violation. */
  readonly end: number;
  /** For each step, why it is folded, or undefined if it is told. */
  readonly folds: readonly (Fold | undefined)[];
}

export function selectSteps(story: Story): Selection {
  const { steps, violations } = story;
  const isFailure = violations.length > 0;
  const end = isFailure ? lastCause(story) : steps.length - 1;
  const causes = isFailure ? causesOf(story, end) : undefined;
  const named = new Set(
    violations.flatMap(({ step, involved, isOfWholeRun }) => (isOfWholeRun ? involved : [step, ...involved])),
  );
  const stuckAfter = lastStepWithNews(story);
  const repeats = repeatedSteps(steps.slice(0, Math.min(end, stuckAfter + 1)), named);
  const folds = steps.map(({ number, uncounted }): Fold | undefined => {
    if (number > end) return 'unrelated';
    if (number > stuckAfter && !named.has(number)) return 'stuck';
    if (causes?.has(number) === false && uncounted.length === 0) return 'unrelated';
    return repeats.has(number) ? 'repeat' : undefined;
  });
  joinAlternating(folds, repeats);
  leaveOutMiddle(folds, isFailure ? MOST_CAUSES : SHORT_STORY_STEPS, named);
  // To say that one step is folded takes as much room as to tell it.
  const isAlone = (number: number): boolean => number <= end && !folds[number - 1] && !folds[number + 1];
  return { end, folds: folds.map((fold, number) => (isAlone(number) ? undefined : fold)) };
}

/** The number of the last step before the healed phase, if the run had one. */
export function healedAfter({ steps }: Story): number | undefined {
  return steps.findLast(({ uncounted }) => uncounted.some(({ event }) => event === 'calm'))?.number;
}

export function isStuck({ violations }: Story): boolean {
  return violations.some(({ isOfWholeRun }) => isOfWholeRun);
}

function lastStepWithNews(story: Story): number {
  const { steps, violations } = story;
  const calm = isStuck(story) ? healedAfter(story) : undefined;
  if (calm === undefined) return Infinity;
  if (violations.some(({ kind }) => kind !== 'liveness')) return lastNewFact(steps, calm);
  return Math.max(calm, lastNewRoutine(steps.slice(0, calm + MOST_STUCK_STEPS)) ?? 0);
}

/** While two nodes only tick, the repeats of one take turns with the unrelated steps of the other. One line tells both. */
function joinAlternating(folds: (Fold | undefined)[], repeats: ReadonlySet<number>): void {
  for (let start = 0, end = 0; start < folds.length; start = ++end) {
    let turns = 0;
    for (; folds[end] && repeats.has(end); end++) if (end > start && folds[end] !== folds[end - 1]) turns++;
    if (turns > MOST_TURNS) folds.fill('repeat', start, end);
  }
}

function leaveOutMiddle(folds: (Fold | undefined)[], mostSteps: number, named: ReadonlySet<number>): void {
  const told = [...folds.keys()].filter((number) => !folds[number]);
  if (told.length <= mostSteps + 1) return;
  const [first, last] = [told[OPENING_STEPS]! + 1, told.at(OPENING_STEPS - mostSteps)!];
  for (let number = first; number < last; number++) if (!named.has(number)) folds[number] = 'left out';
}

/** Which steps a story tells. The others are idle rounds, a healed phase, or the middle of a story that is too long. */
import { isLinearizability } from '../../checkers/linearizability/wording.ts';
import type { Story, StoryStep, StoryViolation } from './build.ts';
import { stateChanges } from './changes.ts';

const OPENING_STEPS = 10;
const HEALED_STEPS = 8;
/** Fewer idle steps in a row than this are told one by one. */
const FEWEST_FOLDED = 6;
/** Only so many steps at each end of a run are searched for idle rounds. */
const MOST_SEARCHED = 5000;

export interface Selection {
  /** The number of the step that the story ends at. */
  readonly end: number;
  readonly shown: readonly StoryStep[];
  /** The numbers of the steps that are folded for being idle. */
  readonly idle: ReadonlySet<number>;
}

export function selectSteps(story: Story, mostSteps: number): Selection {
  const { steps, violations } = story;
  const end = violations.length > 0 ? Math.max(...violations.map((one) => lastStepOf(story, one))) : steps.length - 1;
  const named = new Set(
    violations.flatMap(({ step, involved, isOfWholeRun }) =>
      isOfWholeRun && isConfirmed(story) ? involved : [step, ...involved],
    ),
  );
  const calm = isStuck(story) ? healedAfter(story) : undefined;
  const last = calm === undefined ? end : Math.min(end, calm + (isConfirmed(story) ? 0 : HEALED_STEPS));
  const idle = idleSteps(steps.slice(0, Math.min(last, calm ?? last)), named);
  const busy = steps.slice(0, last + 1).filter(({ number }) => !idle.has(number));
  const opening = Math.min(OPENING_STEPS, mostSteps >> 2);
  const told = new Set(named);
  for (const [at, { number }] of busy.entries()) {
    if (at <= opening || at >= busy.length - mostSteps + opening) told.add(number);
  }
  // To say that one step is left out takes as much room as to tell it.
  const isTold = (number: number): boolean =>
    told.has(number) || (told.has(number - 1) && (number === end || told.has(number + 1)));
  return { end, idle, shown: steps.slice(0, end + 1).filter(({ number }) => isTold(number)) };
}

/** The number of the last step before the healed phase, if the run had one. */
export function healedAfter({ steps }: Story): number | undefined {
  return steps.findLast(({ uncounted }) => uncounted.some(({ event }) => event === 'calm'))?.number;
}

export function isStuck({ violations }: Story): boolean {
  return violations.some(({ isOfWholeRun }) => isOfWholeRun);
}

/** Whether the healed phase only shows that what went wrong before it stays wrong. */
export function isConfirmed(story: Story): boolean {
  return isStuck(story) && !story.violations.some(({ kind }) => kind === 'liveness') && healedAfter(story)! > 0;
}

/** A linearizability violation depends on how the overlapping operations end, so its story runs on until they have. */
function lastStepOf({ steps }: Story, { property, step }: StoryViolation): number {
  if (!isLinearizability(property)) return step;
  const begunLater = new Set<unknown>();
  let last = step;
  for (const { number, event, facts } of steps.slice(step + 1)) {
    if (event.event === 'request') begunLater.add(event.process);
    if (facts.some(({ type, process }) => (type === 'ok' || type === 'fail') && !begunLater.has(process)))
      last = number;
  }
  return last;
}

/** A step is idle if its node has done the very same before, and it changes nothing but numbers, such as a count of ticks. */
function idleSteps(steps: readonly StoryStep[], named: ReadonlySet<number>): Set<number> {
  const idle = new Set<number>();
  const seen = new Set<string>();
  let row: number[] = [];
  const endRow = (): void => {
    if (row.length >= FEWEST_FOLDED) for (const number of row) idle.add(number);
    row = [];
  };
  for (const step of steps) {
    const isSearched = step.number < MOST_SEARCHED || step.number >= steps.length - MOST_SEARCHED;
    const routine = isSearched && !named.has(step.number) ? routineOf(step) : undefined;
    if (routine !== undefined && seen.has(routine)) row.push(step.number);
    else endRow();
    if (routine !== undefined) seen.add(routine);
  }
  endRow();
  return idle;
}

/** All that a step does but for the numbers in its state, unless it does something that is always worth telling. */
function routineOf(step: StoryStep): string | undefined {
  const { event, node, message, sent, facts, uncounted } = step;
  const cause = event.event === 'timer' ? event.name : message && `${message.from} ${message.text}`;
  if (cause === undefined || facts.length + uncounted.length > 0) return undefined;
  const changes = stateChanges(step);
  if (changes.some(({ after }) => typeof after !== 'number')) return undefined;
  return JSON.stringify([
    node,
    cause,
    changes.map(({ path }) => path),
    sent.map(({ to, text }) => [to, text]),
    step.logged,
  ]);
}

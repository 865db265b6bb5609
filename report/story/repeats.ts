/** Finds the steps that only repeat earlier ones, such as rounds of heartbeats. */
import { isFileCall, type StoryStep } from './build.ts';
import { isFault } from './causes.ts';
import { stateChanges } from './changes.ts';
import { outcomeTexts } from './phrases.ts';

/** Fewer repeats in a row than this are told one by one. */
const FEWEST_FOLDED = 6;
/** Only so many steps at each end of a run are searched. */
const MOST_SEARCHED = 5000;

/** The steps that do exactly what their node has done before, and change nothing but numbers, such as a count of ticks. */
export function repeatedSteps(steps: readonly StoryStep[], named: ReadonlySet<number>): Set<number> {
  const repeats = new Set<number>();
  const counts = new Map<string, number>();
  let row: number[] = [];
  const endRow = (): void => {
    // A login is not told anyway, so folding it saves nothing.
    const told = row.filter((number) => !steps[number]!.message?.isRoutine);
    if (told.length >= FEWEST_FOLDED) for (const number of row) repeats.add(number);
    row = [];
  };
  for (const step of steps) {
    const isSearched = step.number < MOST_SEARCHED || step.number >= steps.length - MOST_SEARCHED;
    const routine = isSearched && !named.has(step.number) && canRepeat(step) ? routineOf(step) : undefined;
    const count = counts.get(routine ?? '') ?? 0;
    // A program's state is hidden, so the first repeat of a message, as by a retry, may be what breaks it.
    const isRepeat = count > Number(step.isHosted && step.message !== undefined);
    // File calls and pieces of messages belong to the steps around them, so no row of repeats opens with one.
    const mayOpen = isRepeat && !isFileCall(step);
    if (row.length > 0 ? isRepeat || (routine !== undefined && isBarePiece(step)) : mayOpen) row.push(step.number);
    else endRow();
    if (routine !== undefined) counts.set(routine, count + 1);
  }
  endRow();
  return repeats;
}

/** The number of the last step after `from` that gives an answer, or records a fact, unlike any since `from`. */
export function lastNewFact(steps: readonly StoryStep[], from: number): number {
  return (
    lastUnlike(steps.slice(from + 1), ({ node, facts }) =>
      facts.map(({ type, f, value }) => JSON.stringify([node, type, f, value])),
    ) ?? from
  );
}

/** The number of the last of `steps` that is unlike those before it. A retry with a higher ballot is like the one before. */
export function lastNewRoutine(steps: readonly StoryStep[]): number | undefined {
  return lastUnlike(steps, (step) => [routineOf(step).replace(/\d+/g, '')]);
}

function lastUnlike(steps: readonly StoryStep[], traitsOf: (step: StoryStep) => string[]): number | undefined {
  const seen = new Set<string>();
  return steps.filter((step) => traitsOf(step).filter((trait) => seen.size < seen.add(trait).size).length > 0).at(-1)
    ?.number;
}

/** Whether a step only takes in the start of a message. */
function isBarePiece(step: StoryStep): boolean {
  return (
    step.message?.isPartial === true &&
    !step.message.parts &&
    step.before === step.after &&
    outcomeTexts(step).length === 0
  );
}

function canRepeat(step: StoryStep): boolean {
  const { event, facts, uncounted, effects } = step;
  if (isFault(step) || event.event === 'request' || facts.length + uncounted.length > 0) return false;
  if (effects.some((effect) => effect.event === 'write' && effect.text)) return false;
  return stateChanges(step).every(({ after }) => typeof after === 'number');
}

/** All that a step does but for its facts, the numbers in its state, and which connection it uses. */
function routineOf(step: StoryStep): string {
  const { event, node, message, sent } = step;
  const cause = message
    ? [message.from, message.text]
    : 'name' in event
      ? event.name
      : 'f' in event && [event.f, event.value];
  const sends = sent.map(({ to, text }) => [to, text]);
  const paths = stateChanges(step).map(({ path }) => path);
  return JSON.stringify([node, event.event, cause, paths, sends, outcomeTexts({ ...step, sent: [] }, [])]);
}

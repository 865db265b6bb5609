/**
 * Lays a story out for the terminal: which steps are shown, and how each fits its columns. The words are in
 * phrases.ts.
 */
import type { Operation } from '../../history/operation.ts';
import { isLiveness } from '../../history/verdict.ts';
import { terminalText } from '../terminal/terminal-text.ts';
import { grouped } from '../terminal/words.ts';
import type { Story, StoryStep, StoryViolation } from './build.ts';
import {
  actionText,
  asideText,
  changeTexts,
  gapText,
  isBookkeeping,
  lostMessageText,
  markTexts,
  NO_CHANGE,
  outcomeTexts,
  violationText,
} from './phrases.ts';
import { cut } from './values.ts';

const LINE_WIDTH = 110;
/** A story of up to this many steps is told in full. */
export const SHORT_STORY_STEPS = 60;

const WIDEST_ACTION = 46;
const OPENING_STEPS = 10;
const HEALED_STEPS = 8;
const MOST_OUTCOMES = 6;
const MOST_LOSSES = 4;
const MOST_ASIDES = 12;
const MOST_FRAMES = 4;

/**
 * Numbered steps up to the last violation, then the violations. A long story keeps its opening, its ending and the
 * steps that a violation names. A healed phase that made no progress keeps its first steps, and the rest are counted.
 */
export function storyLines(story: Story, mostSteps = SHORT_STORY_STEPS): string[] {
  const { steps, violations } = story;
  const end = violations.length > 0 ? Math.max(...violations.map((one) => lastStepOf(story, one))) : steps.length - 1;
  const shown = chooseSteps(story, end, mostSteps).map((number) => steps[number]!);
  const margin = String(end).length + 2;
  const widths = shown.map((step) => terminalText(actionText(step)).length).filter((width) => width <= WIDEST_ACTION);
  const column = margin + widths.reduce((a, b) => Math.max(a, b), 0) + 2;
  const aside = (text: string): string => `${cut(terminalText(`${' '.repeat(margin)}(${text}`), LINE_WIDTH - 1)})`;
  const losses = lossesByStep(story);
  const lines = shown.flatMap((step, at) => {
    const asides = [...abridged(losses.get(step.number) ?? [], MOST_LOSSES), ...step.asides.map(asideText)];
    const isOver = step.number === end && violations.length > 0 && !isStuck(story);
    const next = shown[at + 1]?.number ?? end + 1;
    return [
      ...(step.number > 0 || outcomeTexts(step).length > 0 ? stepLines(story, step, margin, column) : []),
      ...(isOver ? [] : abridged(asides, MOST_ASIDES).map(aside)),
      ...(next > step.number + 1 ? [aside(gapText(steps.slice(step.number + 1, next)))] : []),
    ];
  });
  return [...lines, ...violations.flatMap(violationLines)];
}

/** The number of the last step before the healed phase, if the run had one. */
export function healedAfter({ steps }: Story): number | undefined {
  return steps.findLast(({ asides }) => asides.some(({ event }) => event === 'calm'))?.number;
}

/** The top of a stack trace, without Squall's own frames. */
export function frameLines(stack: string | undefined): string[] {
  const own = new URL('../..', import.meta.url);
  return (stack ?? '')
    .split('\n')
    .filter((line) => /^\s+at /.test(line) && !line.includes(own.pathname) && !line.includes('node:'))
    .slice(0, MOST_FRAMES)
    .map(terminalText);
}

/** Breaks a sentence at spaces. */
export function wrapped(sentence: string, indent = '  '): string[] {
  const [first = '', ...words] = terminalText(sentence).split(' ');
  const lines = [first];
  for (const word of words) {
    if (lines.at(-1)!.length + 1 + word.length > LINE_WIDTH) lines.push(indent + word);
    else lines[lines.length - 1] += ` ${word}`;
  }
  return lines;
}

function violationLines(violation: StoryViolation): string[] {
  return [...wrapped(violationText(violation)), ...frameLines(violation.stack)];
}

/** A linearizability violation depends on how the overlapping operations end, so its story runs on until they have. */
function lastStepOf({ steps }: Story, { property, step }: StoryViolation): number {
  if (!property.endsWith('linearizability')) return step;
  const begunLater = new Set<unknown>();
  let last = step;
  for (const { number, event, facts } of steps.slice(step + 1)) {
    if (event.event === 'request') begunLater.add(event.process);
    if (facts.some(({ type, process }) => (type === 'ok' || type === 'fail') && !begunLater.has(process)))
      last = number;
  }
  return last;
}

function isStuck({ violations }: Story): boolean {
  return violations.some(({ isOfWholeRun }) => isOfWholeRun);
}

function chooseSteps(story: Story, end: number, mostSteps: number): number[] {
  const calm = isStuck(story) ? healedAfter(story) : undefined;
  const told = calm === undefined ? end : Math.min(end, calm + HEALED_STEPS);
  const named = new Set(story.violations.flatMap(({ step, involved }) => [step, ...involved]));
  const opening = Math.min(OPENING_STEPS, mostSteps >> 2);
  const isShown = (number: number): boolean =>
    number <= opening || named.has(number) || (number <= told && number > told - mostSteps + opening);
  return Array.from({ length: end + 1 }, (_, number) => number).filter(isShown);
}

/** What a step did goes beside it, over several lines if need be. Its changes of state get the room that is left. */
function stepLines(story: Story, step: StoryStep, margin: number, column: number): string[] {
  const marks = markTexts(story, step);
  const outcomes = abridged(outcomeTexts(step, tellingFacts(story, step)), MOST_OUTCOMES);
  const changes = changeTexts(step).map(terminalText);
  const lines = [cut(terminalText(`${String(step.number).padStart(margin - 2)}  ${actionText(step)}`), LINE_WIDTH)];
  let separator = '';
  const lineSoFar = (): string => (separator ? lines.at(-1)! + separator : `${lines.at(-1)!}  `.padEnd(column));
  const add = (phrase: string, next: string): void => {
    const indent = ' '.repeat(column + phrase.length <= LINE_WIDTH ? column : margin + 2);
    if (lineSoFar().length + phrase.length <= LINE_WIDTH) lines[lines.length - 1] = lineSoFar() + phrase;
    else lines.push(cut(indent + phrase, LINE_WIDTH));
    separator = next;
  };
  if (marks.length > 0) add(terminalText(`[${marks.join('; ')}]`), ' ');
  for (const outcome of isIgnored(story, step) ? [NO_CHANGE] : outcomes) add(terminalText(outcome), '; ');
  const beside = fit(changes, LINE_WIDTH - lineSoFar().length);
  // A broken invariant is about states, so in that story the changes may take a line of their own.
  const areTelling = story.violations.some(({ property, operations }) => !operations && !isLiveness(property));
  const below = outcomes.length === 0 || areTelling ? fit(changes, LINE_WIDTH - column) : '';
  const fitting = areTelling && beside.endsWith('…') ? below : beside || below;
  if (fitting) add(fitting, '');
  else if (changes.length > 0 && lineSoFar().length < LINE_WIDTH) add('…', '');
  return lines;
}

/** Leaves out facts that only repeat what the step sends, unless a violation names them. */
function tellingFacts({ violations }: Story, { facts, sent }: StoryStep): Operation[] {
  const isNamed = ({ index }: Operation): boolean => violations.some(({ operations }) => operations?.includes(index!));
  return facts.filter((fact) => sent.length === 0 || !isBookkeeping(fact) || isNamed(fact));
}

/** Whether a handler did nothing at all. That cannot be known if its node crashed in the middle of it. */
function isIgnored({ steps }: Story, step: StoryStep): boolean {
  const next = steps[step.number + 1]?.event;
  const isHandler = step.message !== undefined || step.event.event === 'timer';
  if (!isHandler || (next?.event === 'crash' && next.afterEffects !== undefined)) return false;
  return step.before === step.after && step.sent.length + step.facts.length + step.effects.length === 0;
}

/** As many whole changes as there is room for. */
function fit(changes: readonly string[], room: number): string {
  const all = changes.join(' ');
  if (all.length <= room) return all;
  let text = '';
  for (const change of changes) if (text.length + change.length + 2 <= room) text += `${change} `;
  if (text) return `${text}…`;
  return room < 20 ? '' : cut(all, room);
}

function abridged(phrases: readonly string[], most: number): readonly string[] {
  if (phrases.length <= most) return phrases;
  return [...phrases.slice(0, most - 1), `and ${grouped(phrases.length - most + 1)} more`];
}

function lossesByStep({ messages }: Story): Map<number, string[]> {
  const losses = new Map<number, string[]>();
  for (const { lost, text, from, to } of messages) {
    if (!lost) continue;
    const phrase = lostMessageText(text, from, to, lost.cause);
    if (!losses.get(lost.step)?.push(phrase)) losses.set(lost.step, [phrase]);
  }
  return losses;
}

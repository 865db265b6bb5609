/**
 * Lays a story out for the terminal. selection.ts chooses the steps, step-lines.ts fits each into its columns, and the
 * words are in phrases.ts.
 */

import { groupBy } from '../../history/lists.ts';
import { grouped } from '../../history/words.ts';
import { terminalText } from '../terminal/terminal-text.ts';
import type { Story, StoryStep, StoryViolation } from './build.ts';
import { changeRanker } from './changes.ts';
import {
  abridged,
  actionText,
  confirmationText,
  gapText,
  idleText,
  lostMessageText,
  outcomeTexts,
  uncountedText,
  violationText,
} from './phrases.ts';
import { healedAfter, isConfirmed, isStuck, selectSteps } from './selection.ts';
import { type Columns, LINE_WIDTH, stepLines, wrapped } from './step-lines.ts';
import { isTimeTelling } from './timing.ts';
import { cut } from './values.ts';

/** A story of up to this many steps, not counting idle rounds, is told in full. */
export const SHORT_STORY_STEPS = 80;

const WIDEST_ACTION = 46;
/** A story is wide if more than this share of its actions are wider than that. */
const WIDE_SHARE = 1 / 5;
/** In a wide story, the short actions leave the room to what they send. */
const WIDEST_SHORT_ACTION = 30;
const MOST_LOSSES = 4;
const MOST_UNCOUNTED = 12;
const MOST_FRAMES = 4;

/** Numbered steps up to the last violation, then the violations. Each row of steps that is not told takes one line. */
export function storyLines(story: Story, mostSteps = SHORT_STORY_STEPS): string[] {
  const { steps, violations } = story;
  const { end, shown, idle } = selectSteps(story, mostSteps);
  const columns = columnsOf(shown, end, idle.size > 0 || isTimeTelling(shown));
  const changesOf = changeRanker(story, shown);
  const parenthesized = (text: string): string =>
    `${cut(terminalText(`${' '.repeat(columns.margin)}(${text}`), LINE_WIDTH - 1)})`;
  const confirmedAfter = isConfirmed(story) ? healedAfter(story)! : Infinity;
  const foldText = (folded: readonly StoryStep[]): string => {
    if (folded[0]!.number > confirmedAfter) return confirmationText(folded);
    return folded.every(({ number }) => idle.has(number)) ? idleText(folded) : gapText(folded);
  };
  const losses = groupBy(story.messages, ({ lost }) => lost?.step);
  const lines = shown.flatMap((step, at) => {
    const lost = (losses.get(step.number) ?? []).map((message) => lostMessageText(message, message.to));
    const uncounted = [...abridged(lost, MOST_LOSSES), ...step.uncounted.map(uncountedText)];
    const isOver = step.number === end && violations.length > 0 && !isStuck(story);
    const folded = steps.slice(step.number + 1, shown[at + 1]?.number ?? end + 1);
    return [
      ...(step.number > 0 || outcomeTexts(step).length > 0 ? stepLines(story, step, changesOf(step), columns) : []),
      ...(isOver ? [] : abridged(uncounted, MOST_UNCOUNTED).map(parenthesized)),
      ...(folded.length > 0 ? [parenthesized(foldText(folded))] : []),
    ];
  });
  return [...lines, ...violations.flatMap(violationLines)];
}

function columnsOf(shown: readonly StoryStep[], end: number, showsTimes: boolean): Columns {
  const timeOf = ({ event }: StoryStep): string => (showsTimes ? `  ${grouped(event.time)} ms` : '');
  const timeWidth = shown.reduce((widest, step) => Math.max(widest, timeOf(step).length), 0);
  const margin = String(end).length + timeWidth + 2;
  const widths = shown.map((step) => terminalText(actionText(step)).length);
  const isWide = widths.filter((width) => width > WIDEST_ACTION).length > shown.length * WIDE_SHARE;
  const aligned = widths.filter((width) => width <= (isWide ? WIDEST_SHORT_ACTION : WIDEST_ACTION));
  return {
    labelOf: (step) => String(step.number).padStart(String(end).length) + timeOf(step).padStart(timeWidth),
    margin,
    column: margin + aligned.reduce((a, b) => Math.max(a, b), 0) + 2,
    isWide,
  };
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

function violationLines(violation: StoryViolation): string[] {
  return [...wrapped(violationText(violation)), ...frameLines(violation.stack)];
}

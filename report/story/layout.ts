/**
 * Lays a story out for the terminal. selection.ts chooses the steps, step-lines.ts fits each into its columns, and the
 * words are in phrases.ts.
 */

import { groupBy } from '../../history/lists.ts';
import { grouped } from '../../history/words.ts';
import { terminalText } from '../terminal/terminal-text.ts';
import type { Story, StoryMessage, StoryStep, StoryViolation } from './build.ts';
import { changeRanker } from './changes.ts';
import { echoShortener } from './echoes.ts';
import { withExchanges } from './exchanges.ts';
import { foldText } from './fold-phrases.ts';
import { closingStep, openingStep, type Passage, passagesOf } from './passages.ts';
import { abridged, lossTexts, outcomeTexts, uncountedText, violationText } from './phrases.ts';
import { type Fold, isStuck, selectSteps } from './selection.ts';
import { type Columns, LINE_WIDTH, passageActionText, passageLines, wrapped } from './step-lines.ts';
import { isTimeTelling } from './timing.ts';
import { cut } from './values.ts';

const WIDEST_ACTION = 46;
/** A story is wide if more than this share of its actions are wider than that. */
const WIDE_SHARE = 1 / 5;
/** In a wide story, the short actions leave the room to what they send. */
const WIDEST_SHORT_ACTION = 30;
const MOST_BETWEEN_STEPS = 16;
const MOST_FRAMES = 4;
const MOST_MESSAGE_LINES = 20;

/** Consecutive steps that are all told, or all folded for one reason. */
interface Stretch {
  readonly fold: Fold | undefined;
  readonly steps: StoryStep[];
}

/** Numbered steps, then the violations. Each stretch of steps that is folded takes one line, which says why. */
export function storyLines(story: Story): string[] {
  const { steps, messages, violations } = story;
  const { end, folds } = selectSteps(story);
  const shown = steps.filter(({ number }) => !folds[number]);
  const losses = groupBy(messages, ({ lost }) => lost?.step);
  const lostIn = ({ number }: StoryStep): StoryMessage[] => losses.get(number) ?? [];
  const isOver = ({ number }: StoryStep): boolean => number >= end && violations.length > 0 && !isStuck(story);
  const isInterrupted = (step: StoryStep): boolean => lostIn(step).length + step.uncounted.length > 0;
  const stretches = stretchesOf(steps, folds).map(({ fold, steps }) => ({
    fold,
    steps,
    passages: fold ? [] : withExchanges(story, passagesOf(steps, isInterrupted), isInterrupted),
  }));
  const passages = stretches.flatMap((stretch) => stretch.passages);
  const columns = columnsOf(passages, folds.includes('repeat') || isTimeTelling(shown));
  const changesOf = changeRanker(story, shown);
  const shortened = echoShortener(passages);
  const parenthesized = (text: string): string =>
    `${cut(terminalText(`${' '.repeat(columns.margin)}(${text}`), LINE_WIDTH - 1)})`;

  const passageAndSequel = (passage: Passage): string[] => {
    const last = closingStep(passage);
    const isTold = last.number > 0 || outcomeTexts(last).length > 0;
    const between = isOver(last) ? [] : [...lossTexts(lostIn(last)), ...last.uncounted.map(uncountedText)];
    return [
      ...(isTold ? passageLines(story, shortened(passage), changesOf, columns) : []),
      ...abridged(between, MOST_BETWEEN_STEPS).map(parenthesized),
    ];
  };
  // A fold hides neither the loss of a message that the story has mentioned, nor the start or end of the healed phase.
  const foldAndSequel = (fold: Fold, folded: readonly StoryStep[]): string[] => {
    const before = folded.filter((step) => !isOver(step));
    const lost = before.flatMap(lostIn);
    const known = lost.filter(({ sentStep }) => !folds[sentStep]);
    const marks = before.flatMap(({ uncounted }) =>
      uncounted.filter(({ event }) => event === 'calm' || event === 'history'),
    );
    const between = abridged([...lossTexts(known), ...marks.map(uncountedText)], MOST_BETWEEN_STEPS);
    return [foldText(fold, folded, lost.length - known.length), ...between].map(parenthesized);
  };
  return [
    ...stretches.flatMap(({ fold, steps, passages }) =>
      fold ? foldAndSequel(fold, steps) : passages.flatMap(passageAndSequel),
    ),
    ...violations.flatMap(violationLines),
  ];
}

function stretchesOf(steps: readonly StoryStep[], folds: readonly (Fold | undefined)[]): Stretch[] {
  const stretches: Stretch[] = [];
  for (const step of steps) {
    const fold = folds[step.number];
    if (stretches.length === 0 || stretches.at(-1)!.fold !== fold) stretches.push({ fold, steps: [] });
    stretches.at(-1)!.steps.push(step);
  }
  return stretches;
}

function columnsOf(shown: readonly Passage[], showsTimes: boolean): Columns {
  const numbersOf = (passage: Passage): string =>
    [...new Set([passage.steps[0]!.number, closingStep(passage).number])].join('-');
  const timeOf = (passage: Passage): string => (showsTimes ? `  ${grouped(openingStep(passage).event.time)} ms` : '');
  const widest = (textOf: (passage: Passage) => string): number =>
    shown.reduce((most, passage) => Math.max(most, textOf(passage).length), 0);
  const [numberWidth, timeWidth] = [widest(numbersOf), widest(timeOf)];
  const margin = numberWidth + timeWidth + 2;
  const widths = shown.map((passage) => terminalText(passageActionText(passage)).length);
  const isWide = widths.filter((width) => width > WIDEST_ACTION).length > shown.length * WIDE_SHARE;
  const aligned = widths.filter((width) => width <= (isWide ? WIDEST_SHORT_ACTION : WIDEST_ACTION));
  return {
    labelOf: (passage) => numbersOf(passage).padStart(numberWidth) + timeOf(passage).padStart(timeWidth),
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
  const [first, ...rest] = messageLines(violationText(violation), '  ');
  return [
    ...wrapped(first!),
    ...rest.map((line) => cut(terminalText(line), LINE_WIDTH)),
    ...frameLines(violation.stack),
  ];
}

/** The lines of a message that may have several, such as a failed assertion's. Those after the first are indented. */
export function messageLines(message: string, indent: string): readonly string[] {
  const [first = '', ...rest] = message.split(/\r?\n/).filter((line, at) => at === 0 || line.trim() !== '');
  return [first, ...abridged(rest, MOST_MESSAGE_LINES).map((line) => indent + line)];
}

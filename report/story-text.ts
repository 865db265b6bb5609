/** A story as lines for the terminal. */
import type { Story, StoryStep } from './story.ts';
import { cut } from './story-values.ts';
import { actionText, asideText, changeTexts, lossText, markTexts, namesText, outcomeTexts } from './story-words.ts';
import { terminalText } from './terminal-text.ts';
import { counted, grouped } from './words.ts';

export const LINE_WIDTH = 110;
/** A story of up to this many steps is told in full. */
export const SHORT_STORY_STEPS = 60;

const WIDEST_ACTION = 50;
const OPENING_STEPS = 10;
const HEALED_STEPS = 8;
const MOST_OUTCOMES = 6;
const MOST_ASIDES = 6;

/**
 * Numbered steps up to the last violation, then the violations. Of a long story, the opening, the ending and the
 * steps that a violation names are told. Of a healed phase that came to nothing, the opening and a tally.
 */
export function storyLines(story: Story, mostSteps = SHORT_STORY_STEPS): string[] {
  const last = story.violations.length > 0 ? Math.max(...story.violations.map(({ step }) => step)) : undefined;
  const end = last ?? story.steps.length - 1;
  const shown = chooseSteps(story, end, mostSteps).map((number) => story.steps[number]!);
  const margin = String(end).length + 2;
  const widths = shown.map((step) => terminalText(actionText(step)).length).filter((width) => width <= WIDEST_ACTION);
  const column = margin + widths.reduce((a, b) => Math.max(a, b), 0) + 2;
  const aside = (text: string): string => cut(terminalText(`${' '.repeat(margin)}(${text})`), LINE_WIDTH);
  const losses = lossesByStep(story);
  const lines = shown.flatMap((step, at) => {
    const asides = [...(losses.get(step.number) ?? []), ...step.asides.map(asideText)];
    const next = shown[at + 1]?.number ?? end + 1;
    return [
      ...(step.number > 0 || outcomeTexts(step).length > 0 ? stepLines(story, step, margin, column) : []),
      ...abridged(step.number === last && !isStuck(story) ? [] : asides, MOST_ASIDES).map(aside),
      ...(next > step.number + 1 ? [aside(gapText(story.steps.slice(step.number + 1, next)))] : []),
    ];
  });
  const verdicts = story.violations.map(({ property, message }) => `${property} is broken: ${message}`);
  return [...lines, ...verdicts.flatMap((verdict) => wrapped(verdict))];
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

function isStuck({ violations }: Story): boolean {
  return violations.some(({ property }) => property === 'termination');
}

function chooseSteps(story: Story, end: number, mostSteps: number): number[] {
  const calm = isStuck(story) ? story.steps.findLastIndex(({ asides }) => asides.some(isCalm)) : -1;
  const told = calm < 0 ? end : Math.min(end, calm + HEALED_STEPS);
  const named = new Set(story.violations.flatMap(({ step, involved }) => [step, ...involved]));
  const opening = Math.min(OPENING_STEPS, mostSteps >> 2);
  const isShown = (number: number): boolean =>
    number <= opening || named.has(number) || (number <= told && number > told - mostSteps + opening);
  return Array.from({ length: end + 1 }, (_, number) => number).filter(isShown);
}

function isCalm({ event }: StoryStep['asides'][number]): boolean {
  return event === 'calm';
}

/** What a step did goes beside it, over several lines if need be. Its changes of state get the room that is left. */
function stepLines(story: Story, step: StoryStep, margin: number, column: number): string[] {
  const action = terminalText(`${String(step.number).padStart(margin - 2)}  ${actionText(step)}`);
  const marks = markTexts(story, step);
  const outcomes = abridged(outcomeTexts(step), MOST_OUTCOMES);
  const changes = changeTexts(step);
  const isIgnored = step.message && outcomes.length + changes.length + step.effects.length === 0;
  const lines = [cut(action, LINE_WIDTH)];
  let separator = '';
  const add = (phrase: string, next: string): void => {
    const line = separator ? lines.at(-1)! + separator : `${lines.at(-1)!}  `.padEnd(column);
    if (line.length + phrase.length <= LINE_WIDTH) lines[lines.length - 1] = line + phrase;
    else lines.push(cut(' '.repeat(column) + phrase, LINE_WIDTH));
    separator = next;
  };
  if (marks.length > 0) add(terminalText(`[${marks.join('; ')}]`), ' ');
  for (const outcome of isIgnored ? ['no change'] : outcomes) add(terminalText(outcome), '; ');
  const room = LINE_WIDTH - Math.max(column, lines.at(-1)!.length + 2);
  const fitting = fit(changes.map(terminalText), outcomes.length > 0 ? room : LINE_WIDTH - column);
  if (fitting) add(fitting, '');
  return lines;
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
    const phrase = `${text} from ${from} to ${to} is ${lossText(lost.cause)}`;
    if (!losses.get(lost.step)?.push(phrase)) losses.set(lost.step, [phrase]);
  }
  return losses;
}

function gapText(steps: readonly StoryStep[]): string {
  const tally = new Map<string, number>();
  for (const { event } of steps) {
    const kind = event.event === 'deliver' ? event.type : event.event === 'timer' ? `${event.name} timer` : event.event;
    tally.set(kind, (tally.get(kind) ?? 0) + 1);
  }
  const kinds = [...tally].sort((a, b) => b[1] - a[1]).map(([kind, count]) => `${grouped(count)} ${kind}`);
  return `${counted(steps.length, 'step')} left out: ${namesText(kinds)}`;
}

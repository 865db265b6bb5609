/** Fits one passage of a story into its columns. The words are in phrases.ts. */
import type { Operation } from '../../history/operation.ts';
import { isRecord } from '../../history/plain-data.ts';
import { filled } from '../../history/words.ts';
import { terminalText } from '../terminal/terminal-text.ts';
import type { Story, StoryMessage, StoryStep } from './build.ts';
import type { RankedChange } from './changes.ts';
import { withBriefFileTexts } from './file-phrases.ts';
import { exchangeText } from './message-phrases.ts';
import { openingStep, type Passage } from './passages.ts';
import {
  abridged,
  actionText,
  delayText,
  exitTexts,
  factText,
  fileTexts,
  isBookkeeping,
  isLong,
  markTexts,
  NEVER_ARRIVES,
  NO_CHANGE,
  outcomeTexts,
  repeatedFactText,
  sentAtText,
} from './phrases.ts';
import { LONG_WAIT_MS } from './timing.ts';
import { cut } from './values.ts';

export const LINE_WIDTH = 110;
/** A long statement of SQL fits, with its parameters and its answer. */
const LONGEST_ACTION = 8 * LINE_WIDTH;
const LONGEST_OUTCOME = 3 * LINE_WIDTH;
const BRIEF_LENGTH = 24;
const LONGEST_TWO_WORDS = 48;
const MOST_OUTCOMES = 6;
const MOST_FILE_CALLS = 12;
/** A message that arrives after more steps than this says where it was sent, if it may have been shortened there. */
const RECENT_STEPS = 6;

export interface Columns {
  /** The numbers of a passage's steps, and its time if the story shows times. */
  labelOf(passage: Passage): string;
  /** Where the action begins. */
  readonly margin: number;
  /** Where what the step did begins. */
  readonly column: number;
  /** Whether many actions run past `column`. Further lines are then indented from the margin instead. */
  readonly isWide: boolean;
}

export function passageLines(
  story: Story,
  passage: Passage,
  changesOf: (step: StoryStep) => readonly RankedChange[],
  columns: Columns,
): string[] {
  const { lead, unsaid = [] } = passage;
  const own = passage.steps.filter(({ node, number }) => node === lead.node && number >= lead.number);
  const steps = withBriefFileTexts(own).map((step) =>
    withFates(story, { ...step, sent: step.sent.filter((one) => !unsaid.includes(one)) }),
  );
  const changes = changesOf({ ...lead, after: steps.at(-1)!.after });
  const opening = {
    action: `${columns.labelOf(passage)}  ${passageActionText(passage)}`,
    marks: marksOf(story, passage),
  };
  const full = fitted(story, opening, steps, changes, columns);
  if (full.length === 1 || !steps.some(({ sent }) => sent.some(isLong))) return full;
  const shortened = steps.map((step) => ({ ...step, sent: step.sent.map((one) => briefly(story, step, one)) }));
  const brief = fitted(story, opening, shortened, changes, columns);
  return brief.length < full.length ? brief : full;
}

/** What happens in a passage, with its subject. */
export function passageActionText(passage: Passage): string {
  const { exchange, shortText } = passage;
  const step = openingStep(passage);
  const message = step.message && { ...step.message, text: shortText ?? step.message.text };
  return exchange ? exchangeText(message!, exchange.answer) : actionText({ ...step, message });
}

function marksOf(story: Story, passage: Passage): string[] {
  const { steps, exchange } = passage;
  const step = openingStep(passage);
  // The number range already shows where a message began, if that was in this passage.
  const isBegunHere = steps.some(({ number }) => number === step.begunAt);
  const isAnswerCut = exchange !== undefined && exchange.answer.length > 1;
  const begunAt = isBegunHere ? step.number : (step.begunAt ?? (isAnswerCut ? step.number : undefined));
  return [...markTexts(story, { ...step, begunAt }), ...originTexts(story, step)];
}

/** A program's message that is never heard of again may be why its peer times out, so the story says so. */
function withFates({ steps }: Story, step: StoryStep): StoryStep {
  if (steps.at(-1)!.event.time - step.event.time < LONG_WAIT_MS) return step;
  const isStranded = ({ parts, arrivals, lost }: StoryMessage): boolean =>
    parts !== undefined && arrivals.length === 0 && !lost;
  return {
    ...step,
    sent: step.sent.map((one) => (isStranded(one) ? { ...one, text: `${one.text} ${NEVER_ARRIVES}` } : one)),
  };
}

/** A long message is given in full where it arrives. A program's that never arrives must be read where it is sent. */
function briefly(story: Story, step: StoryStep, message: StoryMessage): StoryMessage {
  const { type, parts, stream, arrivals } = message;
  if (!isLong(message) || isNews(story, step, message) || (stream !== undefined && arrivals.length === 0))
    return message;
  return { ...message, text: parts ? openingOf(message) : `${type}(…)`, port: undefined };
}

/** The names of a segment's messages, or how it starts if they have none. */
function openingOf({ parts = [], text }: StoryMessage): string {
  const names = parts.map(({ name, body }) => name ?? (isRecord(body) ? body.type : undefined));
  const areWords = names.every((name) => typeof name === 'string' && /[a-z]/i.test(name));
  return areWords ? `${firstWords([...new Set(names)].join(' + '))} …` : cut(text, BRIEF_LENGTH);
}

/** Two words, such as a method and a path, and then as many as keep it brief. */
function firstWords(text: string): string {
  const words = text.split(' ');
  let count = 2;
  while (count < words.length && words.slice(0, count + 1).join(' ').length <= BRIEF_LENGTH) count++;
  return words.slice(0, count).join(' ').slice(0, LONGEST_TWO_WORDS).replace(/ \+$/, '');
}

/** Breaks a sentence at spaces. */
export function wrapped(sentence: string, indent = '  '): string[] {
  return filled(terminalText(sentence).split(' '), LINE_WIDTH, indent);
}

/** What is sent in the step that breaks a property may be the evidence, and never arrives to be read there. */
function isNews({ violations }: Story, { number }: StoryStep, { arrivals }: StoryMessage): boolean {
  return arrivals.length === 0 && violations.some(({ step, operations }) => step === number && !operations);
}

/** What a step did goes beside it, over several lines if need be. Its changes of state get the room that is left. */
function fitted(
  story: Story,
  { action, marks }: { readonly action: string; readonly marks: readonly string[] },
  steps: readonly StoryStep[],
  changes: readonly RankedChange[],
  columns: Columns,
): string[] {
  const { margin, column, isWide } = columns;
  const step = steps[0]!;
  const outcomes = steps.flatMap((one) => outcomesOf(story, one));
  const lines = wrapped(cut(action, LONGEST_ACTION), ' '.repeat(margin + 4)).map((line) => cut(line, LINE_WIDTH));
  let separator = '';
  const lineSoFar = (): string => (separator ? lines.at(-1)! + separator : `${lines.at(-1)!}  `.padEnd(column));
  const add = (phrase: string, next: string): void => {
    const indent = ' '.repeat(!isWide && column + phrase.length <= LINE_WIDTH ? column : margin + 2);
    if (lineSoFar().length + phrase.length <= LINE_WIDTH) lines[lines.length - 1] = lineSoFar() + phrase;
    else if (!separator && `${lines.at(-1)}  ${phrase}`.length <= LINE_WIDTH) lines[lines.length - 1] += `  ${phrase}`;
    else {
      const [first, ...rest] = cut(phrase, LONGEST_OUTCOME).split(' ');
      lines.push(...filled([indent + first, ...rest], LINE_WIDTH, `${indent}  `).map((line) => cut(line, LINE_WIDTH)));
    }
    separator = next;
  };
  if (marks.length > 0) add(terminalText(`[${marks.join('; ')}]`), ' ');
  for (const outcome of isIgnored(story, step) ? [NO_CHANGE] : outcomes) add(terminalText(outcome), '; ');

  const beside = fit(changes, LINE_WIDTH - lineSoFar().length);
  // A broken invariant is about states, so in that story every change may take a line of its own.
  const areTelling = story.violations.some(({ kind, operations }) => !operations && kind !== 'liveness');
  const needsLine =
    (areTelling && beside.left.length > 0) ||
    beside.left.some(({ isEssential }) => isEssential) ||
    (outcomes.length === 0 && !beside.text);
  const { text } = needsLine ? fit(changes, LINE_WIDTH - (isWide ? margin + 2 : column)) : beside;
  if (text) add(text, '');
  else if (changes.length > 0 && lineSoFar().length < LINE_WIDTH) add('…', '');
  return lines;
}

/** What a step did to its files is all told, since a fault may be among it. Its logs give way first. */
function outcomesOf(story: Story, step: StoryStep): string[] {
  const files = step.effects.some((effect) => 'isFault' in effect)
    ? fileTexts(step)
    : abridged(fileTexts(step), MOST_FILE_CALLS);
  return [
    ...files,
    ...abridged([...factTexts(story, step), ...outcomeTexts({ ...step, effects: [] }, [])], MOST_OUTCOMES),
    ...exitTexts(step),
  ];
}

function originTexts({ steps }: Story, { message, number, duplicateOf, event }: StoryStep): string[] {
  const delayMs = message?.stream === undefined ? 0 : event.time - steps[message.sentStep]!.event.time;
  if (delayMs >= LONG_WAIT_MS) return [delayText(delayMs)];
  const isOld = message && isLong(message) && duplicateOf === undefined && number - message.sentStep > RECENT_STEPS;
  return isOld ? [sentAtText(message)] : [];
}

/** Facts for a checker are left out of a step that sends, and counted if alike, unless a violation names them. */
function factTexts({ violations }: Story, { facts, sent }: StoryStep): string[] {
  const isMinor = (fact: Operation): boolean =>
    isBookkeeping(fact) && !violations.some(({ operations }) => operations?.includes(fact.index!));
  return facts.flatMap((fact) => {
    if (!isMinor(fact)) return factText(fact);
    const alike = facts.filter((other) => other.f === fact.f && isMinor(other));
    if (sent.length > 0 || fact !== alike[0]) return [];
    return alike.length === 1 ? factText(fact) : repeatedFactText(fact, alike.length);
  });
}

/** Whether a handler did nothing at all. That cannot be known of a program, nor if a node crashed in the middle of it. */
function isIgnored({ steps }: Story, step: StoryStep): boolean {
  const next = steps[step.number + 1]?.event;
  const isHandler = step.message !== undefined || step.event.event === 'timer';
  if (!isHandler || step.isHosted || (next && 'afterEffects' in next)) return false;
  return step.before === step.after && !step.logged && step.sent.length + step.facts.length + step.effects.length === 0;
}

/** As many whole changes as there is room for, chosen by rank, and those that are left. */
function fit(changes: readonly RankedChange[], room: number): { text: string; left: readonly RankedChange[] } {
  const textOf = (some: readonly RankedChange[]): string => terminalText(some.map(({ text }) => text).join(' '));
  if (textOf(changes).length <= room) return { text: textOf(changes), left: [] };
  const kept: RankedChange[] = [];
  const ranked = changes.toSorted((a, b) => a.rank - b.rank);
  for (const change of ranked) if (textOf([...kept, change]).length + 2 <= room) kept.push(change);
  const left = changes.filter((change) => !kept.includes(change));
  if (kept.length > 0) return { text: `${textOf(changes.filter((change) => kept.includes(change)))} …`, left };
  return { text: room < 20 ? '' : cut(textOf(ranked), room), left };
}

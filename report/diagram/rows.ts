/** The words of each row, taken from the story. */

import { groupBy } from '../../history/lists.ts';
import { namesText } from '../../history/words.ts';
import type { Story, StoryMessage, StoryStep, UncountedEvent } from '../story/build.ts';
import {
  actionText,
  changeTexts,
  exitTexts,
  factText,
  fileTexts,
  isBookkeeping,
  lossText,
  lostMessageText,
  markTexts,
  NO_CHANGE,
  outcomeTexts,
  uncountedText,
} from '../story/phrases.ts';
import { cut } from '../story/values.ts';
import { type DetailContext, detailOf, payloadOf } from './detail.ts';
import type { Note, Origin, Row } from './scene.ts';

const LONGEST_TEXT = 300;
const MOST_NOTES = 5;

export interface RowContext extends DetailContext {
  readonly story: Story;
  laneOf(node: string): number;
  originOf(message: StoryMessage): Origin;
}

export function stepRow(step: StoryStep, context: RowContext): Row {
  const { event, node, message } = step;
  const isOwnDoing = event.event === 'timer' || event.event === 'request';
  return {
    kind: message ? 'message' : node === undefined ? 'band' : isOwnDoing ? 'local' : 'fault',
    step: step.number,
    isStep: true,
    timeMs: event.time,
    lanes: node === undefined ? [] : [context.laneOf(node)],
    origin: message && { ...context.originOf(message), ...remarkOf(step, context.story) },
    label: cut(message?.text ?? actionText(step), LONGEST_TEXT),
    notes: notesOf(step, context),
    key: message ? keyOf(message) : `${event.time} ${actionText(step)}`,
    detail: detailOf(step, context),
  };
}

export function uncountedRow(event: UncountedEvent): Row {
  const label = cut(uncountedText(event), LONGEST_TEXT);
  return {
    kind: 'aside',
    step: event.step,
    isStep: false,
    timeMs: event.time,
    lanes: [],
    label,
    notes: [],
    key: `${event.time} ${label}`,
    detail: { sentence: label, effects: [] },
  };
}

/** The parts of one broadcast that were lost together share a row for each side of their sender. */
export function lossRows(messages: readonly StoryMessage[], { laneOf, originOf, longestData }: RowContext): Row[] {
  const groups = groupBy(messages, ({ from, to, text, sentStep, lost }) =>
    JSON.stringify([from, sentStep, text, lost, laneOf(to) < laneOf(from)]),
  );
  return [...groups.values()].map((group) => {
    const message = group[0]!;
    const { step, time, cause } = message.lost!;
    const sentence = lostMessageText(message, namesText(group.map(({ to }) => to)));
    return {
      kind: 'lost',
      step,
      isStep: false,
      timeMs: time,
      lanes: group.map(({ to }) => laneOf(to)),
      origin: originOf(message),
      label: cut(message.text, LONGEST_TEXT),
      notes: [{ text: lossText(cause), tone: 'fault' }],
      key: `lost ${keyOf(message)}`,
      detail: { sentence: cut(sentence, LONGEST_TEXT), payload: payloadOf(message, longestData), effects: [] },
    };
  });
}

function keyOf({ from, to, type, ordinal }: StoryMessage): string {
  return `${from} ${to} ${type} ${ordinal}`;
}

/** The trace knows a duplicate even where the story begins after its first delivery. */
function remarkOf(step: StoryStep, story: Story): Pick<Origin, 'remark' | 'isDuplicate'> {
  const isDuplicate = 'duplicate' in step.event || undefined;
  const marks = isDuplicate && step.duplicateOf === undefined ? ['duplicate'] : markTexts(story, step);
  return { remark: cut(marks.join('; '), LONGEST_TEXT) || undefined, isDuplicate };
}

function notesOf(step: StoryStep, { story, isEnding }: RowContext): Note[] {
  const changes = changeTexts(step).join(', ');
  const files = fileTexts(step);
  const faults = [...fileTexts({ effects: step.effects.filter((effect) => 'isFault' in effect) }), ...exitTexts(step)];
  const toneOf = (text: string): Note['tone'] =>
    step.event.event === 'crash' || faults.includes(text) ? 'fault' : files.includes(text) ? 'file' : 'send';
  // A message that neither arrives nor is lost has no row, so its sender's note says so.
  const isStranded = (phrase: string): boolean => {
    const named = step.sent.filter(({ text }) => phrase.includes(text));
    const isGone = named.length > 0 && named.every(({ arrivals, lost }) => arrivals.length === 0 && !lost);
    return isGone && isEnding && step.number < story.steps.length - 1;
  };
  const notes: Note[] = [
    ...(changes ? [{ text: changes, tone: 'change' as const }] : []),
    ...step.facts.filter((fact) => !isBookkeeping(fact)).map((fact): Note => ({ text: factText(fact), tone: 'fact' })),
    ...outcomeTexts({ ...step, facts: [] }).map(
      (text): Note => ({ text: isStranded(text) ? `${text} (never\u00a0arrives)` : text, tone: toneOf(text) }),
    ),
  ];
  if (notes.length > MOST_NOTES) {
    // A fault is shown however much else the step did.
    const rest = notes.splice(MOST_NOTES - 1);
    const struck = rest.filter(({ tone }) => tone === 'fault');
    if (rest.length > struck.length) notes.push({ text: `and ${rest.length - struck.length} more`, tone: 'send' });
    notes.push(...struck);
  }
  // An answer comes first when notes must be left out, but is told after what its step did to files.
  const placeOf = ({ tone }: Note): number => (tone === 'change' ? 0 : tone === 'file' || tone === 'fault' ? 1 : 2);
  notes.sort((a, b) => placeOf(a) - placeOf(b));
  const next = story.steps[step.number + 1]?.event;
  if (next && 'afterEffects' in next) notes.push({ text: `cut short by a ${next.event}`, tone: 'fault' });
  if (notes.length === 0 && step.message) {
    return [
      step.effects.length + step.facts.length === 0
        ? { text: NO_CHANGE, tone: 'idle' }
        : { text: 'no change of state', tone: 'send' },
    ];
  }
  return notes.map(({ text, tone }) => ({ text: cut(text, LONGEST_TEXT), tone }));
}

import { isRecord, type Json } from '../../history/plain-data.ts';
import type { StoryMessage, StoryStep } from '../story.ts';
import { cut, valueText } from '../story-values.ts';
import { actionText, factText, lossText } from '../story-words.ts';
import { grouped } from '../words.ts';
import type { Detail } from './scene.ts';

/** These limits keep a page's size in proportion to its steps, whatever the protocol stores. trace.ndjson has it all. */
const LONGEST_TEXT = 600;
const LONGEST_UNCHANGED = 160;
const MOST_ITEMS = 24;

/** `isEnding` says that the run has no steps after those shown. */
export function detailOf(step: StoryStep, isEnding: boolean): Detail {
  const effects = [
    ...step.facts.map(factText),
    ...step.effects.map(effectText),
    ...step.sent.map((message) => `sends ${message.text} to ${message.to}: ${fateText(message, isEnding)}`),
  ];
  const more = effects.length > MOST_ITEMS ? [`and ${grouped(effects.length - MOST_ITEMS)} more`] : [];
  return {
    sentence: cut(actionText(step), LONGEST_TEXT),
    payload: step.message && payloadOf(step.message),
    state: fieldsOf(step),
    effects: [...effects.slice(0, MOST_ITEMS).map((text) => cut(text, LONGEST_UNCHANGED)), ...more],
  };
}

export function payloadOf({ payload }: StoryMessage): string {
  return valueText(payload, LONGEST_TEXT);
}

function fieldsOf({ before, after }: StoryStep): Detail['state'] {
  if (before === undefined && after === undefined) return undefined;
  const hasFields = [before, after].every((state) => state === undefined || isRecord(state));
  const [earlier, later] = [before, after].map(
    (state) =>
      new Map<string, Json>(state === undefined ? [] : hasFields ? Object.entries(state!) : [['state', state]]),
  );
  const textOf = (value: Json | undefined, longest: number): string =>
    value === undefined ? '—' : valueText(value, longest);
  const fields = [...new Set([...earlier!.keys(), ...later!.keys()])].map((name): [string, string, string?] => {
    const [old, now] = [earlier!.get(name), later!.get(name)];
    return old === now || JSON.stringify(old) === JSON.stringify(now)
      ? [name, textOf(old, LONGEST_UNCHANGED)]
      : [name, textOf(old, LONGEST_TEXT), textOf(now, LONGEST_TEXT)];
  });
  if (fields.length <= MOST_ITEMS) return fields;
  const changedFirst = fields.sort((a, b) => b.length - a.length).slice(0, MOST_ITEMS);
  return [...changedFirst, ['…', `${grouped(fields.length - MOST_ITEMS)} more fields`]];
}

function effectText(effect: StoryStep['effects'][number]): string {
  if (effect.event === 'write') return `writes ${effect.key}=${valueText(effect.value)} to its disk`;
  if (effect.event === 'sync') return 'syncs its disk';
  if (!('minMs' in effect)) return `cancels its ${'name' in effect ? effect.name : ''} timer`;
  const { name, minMs, maxMs } = effect;
  return `sets its ${name} timer for ${minMs === maxMs ? minMs : `${minMs} to ${maxMs}`} ms`;
}

function fateText({ arrivals, lost }: StoryMessage, isEnding: boolean): string {
  if (arrivals.length > 0) return `handled at step ${arrivals.join(' and ')}`;
  if (lost) return lossText(lost.cause);
  return isEnding ? 'never arrives' : 'still under way where the page ends';
}

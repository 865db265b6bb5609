/** What the page's details panel says of a step: its message, its node's state before and after, and its effects. */
import { isRecord, type Json, plainlyEqual } from '../../history/plain-data.ts';
import { grouped } from '../../history/words.ts';
import type { StoryMessage, StoryStep } from '../story/build.ts';
import { actionText, factText, logTexts, lossText } from '../story/phrases.ts';
import { cut, valueText } from '../story/values.ts';
import type { Detail, Field } from './scene.ts';

/** These limits keep a page's size in proportion to its steps, whatever the protocol stores. trace.ndjson has it all. */
const LONGEST_TEXT = 600;
const LONGEST_UNCHANGED = 160;
const MOST_ITEMS = 24;
const SHORT_VALUE = 32;
const DEEPEST = 4;

/** `isEnding` says that the run has no steps after those shown. */
export function detailOf(step: StoryStep, isEnding: boolean): Detail {
  const effects = [
    ...membersOf(step.event),
    ...step.facts.map(factText),
    ...logTexts(step),
    ...step.effects.map(effectText),
    ...step.sent.map((message) => `sends ${message.text} to ${message.to}: ${fateText(message, isEnding)}`),
  ];
  const more = effects.length > MOST_ITEMS ? [`and ${grouped(effects.length - MOST_ITEMS)} more`] : [];
  return {
    sentence: cut(actionText(step), LONGEST_TEXT),
    payload: step.message && payloadOf(step.message),
    state: fieldsOf(step),
    effects: [...effects.slice(0, MOST_ITEMS).map((text) => cut(text, LONGEST_TEXT)), ...more],
  };
}

export function payloadOf({ payload }: StoryMessage): string {
  return valueText(payload, LONGEST_TEXT);
}

/** What changed comes first. */
function fieldsOf({ before, after }: StoryStep): Detail['state'] {
  if (before === undefined && after === undefined) return undefined;
  const fields = partsOf('', before, after, 0).sort((a, b) => b.length - a.length);
  if (fields.length <= MOST_ITEMS) return fields;
  return [...fields.slice(0, MOST_ITEMS), ['…', `${grouped(fields.length - MOST_ITEMS)} more fields`]];
}

/** A large object that changed is split into its fields, so that the change is easy to find. */
function partsOf(path: string, before: Json | undefined, after: Json | undefined, depth: number): Field[] {
  const isSame = plainlyEqual(before, after);
  const hasFields = [before, after].every((side) => isRecord(side) || (depth === 0 && side === undefined));
  if (!hasFields || (depth > 0 && (isSame || depth === DEEPEST || valueText(after).length <= SHORT_VALUE))) {
    const name = cut(path, LONGEST_UNCHANGED) || 'state';
    return [isSame ? [name, textOf(before, LONGEST_UNCHANGED)] : [name, textOf(before), textOf(after)]];
  }
  const [earlier, later] = [before, after].map((side) => new Map<string, Json>(Object.entries(side ?? {})));
  return [...new Set([...earlier!.keys(), ...later!.keys()])].flatMap((name) =>
    partsOf(depth === 0 ? name : `${path}.${name}`, earlier!.get(name), later!.get(name), depth + 1),
  );
}

function textOf(value: Json | undefined, longest = LONGEST_TEXT): string {
  return value === undefined ? '—' : valueText(value, longest);
}

/** A partition's sentence names only a few of each side. */
function membersOf(event: StoryStep['event']): string[] {
  if ('ring' in event) return [`in order: ${event.ring.join(', ')}`];
  return 'sides' in event ? event.sides.map((side, at) => `side ${at + 1}: ${side.join(', ')}`) : [];
}

function effectText(effect: StoryStep['effects'][number]): string {
  if ('text' in effect && effect.text) return effect.text;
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

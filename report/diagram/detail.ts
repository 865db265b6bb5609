/** What the page's details panel says of a step: its message, its node's state before and after, and its effects. */
import { bothEnds } from '../../history/plain-data.ts';
import { grouped } from '../../history/words.ts';
import type { StoryMessage, StoryStep } from '../story/build.ts';
import { actionText, factText, logTexts, lossText } from '../story/phrases.ts';
import { cut, valueText } from '../story/values.ts';
import type { Detail, Effect } from './scene.ts';
import { fieldsOf } from './state.ts';

/** These limits keep a page's size in proportion to its steps, whatever the protocol sends. trace.ndjson has it all. */
const LONGEST_TEXT = 600;
const MOST_EFFECTS = 24;
const DATA_IN_A_PAGE = 16_000_000;

export interface DetailContext {
  /** Whether the run has no steps after those shown. */
  readonly isEnding: boolean;
  /** The most characters to show of a message, or of what one step wrote. */
  readonly longestData: number;
}

/** The steps of a page share its room for data, so a short run shows even large messages whole. */
export function longestDataOf(steps: number): number {
  return Math.floor(DATA_IN_A_PAGE / steps);
}

export function detailOf(step: StoryStep, { isEnding, longestData }: DetailContext): Detail {
  const effects: Effect[] = [
    ...[...membersOf(step.event), ...step.facts.map(factText), ...logTexts(step)].map((text) => ({ text })),
    ...step.effects.map((effect) => ({ text: effectText(effect) })),
    ...step.sent.map((message) => ({ text: sendText(message), fate: fateText(message, isEnding) })),
  ];
  const shown = effects.slice(0, MOST_EFFECTS).map((effect) => ({ ...effect, text: cut(effect.text, LONGEST_TEXT) }));
  const more = effects.length > MOST_EFFECTS ? [{ text: `and ${grouped(effects.length - MOST_EFFECTS)} more` }] : [];
  return {
    sentence: cut(actionText(step), LONGEST_TEXT),
    payload: step.message && payloadOf(step.message, longestData),
    state: fieldsOf(step),
    effects: [...shown, ...more],
  };
}

export function payloadOf({ payload }: StoryMessage, longest: number): string {
  return bothEnds(valueText(payload, Infinity), longest);
}

/** A request for a connection is described by a verb, where other messages have a noun. */
function sendText({ text, to, port }: StoryMessage): string {
  return port === undefined ? `sends ${text} to ${to}` : text;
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
  if (arrivals.length > 0) return `handled at step ${arrivals.join(' and step ')}`;
  if (lost) return lossText(lost.cause);
  return isEnding ? 'never arrives' : 'still under way where the page ends';
}

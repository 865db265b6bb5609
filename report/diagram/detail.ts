/** What the page's details panel says of a step: its message, its node's state before and after, and its effects. */
import { bothEnds } from '../../history/plain-data.ts';
import { grouped } from '../../history/words.ts';
import { fullText } from '../../programs/host/content.ts';
import type { Segment } from '../../programs/network/packets.ts';
import type { StoryMessage, StoryStep } from '../story/build.ts';
import { actionText, factText, logTexts, lossText } from '../story/phrases.ts';
import { cut, valueText } from '../story/values.ts';
import type { Detail, Effect } from './scene.ts';
import { fieldsOf } from './state.ts';

/** These limits keep a page's size in proportion to its steps, whatever the protocol sends. trace.ndjson has it all. */
const LONGEST_TEXT = 600;
const MOST_EFFECTS = 60;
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
    ...[...membersOf(step.event), ...step.facts.map(factText)].map((text) => ({ text })),
    ...logTexts(step).map((text, at) => withData(text, step.logged![at]!.text)),
    ...step.effects.map((effect) => withData(effectText(effect), writtenBy(effect))),
    ...step.sent.map((message) => ({ text: sendText(message), fate: fateText(message, isEnding) })),
  ];
  const longest = Math.floor(longestData / Math.min(effects.filter(({ data }) => data).length, MOST_EFFECTS));
  const shown = effects
    .slice(0, MOST_EFFECTS)
    .map(({ text, fate, data }) => ({ text: cut(text, LONGEST_TEXT), fate, data: data && bothEnds(data, longest) }));
  const more = effects.length > MOST_EFFECTS ? [{ text: `and ${grouped(effects.length - MOST_EFFECTS)} more` }] : [];
  return {
    sentence: cut(actionText(step), LONGEST_TEXT),
    payload: step.message && payloadOf(step.message, longestData),
    state: fieldsOf(step),
    effects: [...shown, ...more],
  };
}

/** A program's packet is shown by what it carries, since its other fields are the simulator's own. */
export function payloadOf({ payload, detail, stream }: StoryMessage, longest: number): string | undefined {
  if (detail) return bothEnds(detail, longest);
  if (stream === undefined) return bothEnds(valueText(payload, Infinity), longest);
  // Nothing is decoded in the traces of earlier releases, or where a protocol describes its packets itself.
  const { bytes } = payload as Partial<Segment>;
  return bytes ? bothEnds(fullText(Buffer.from(bytes, 'latin1')), longest) : undefined;
}

/** The data follows its sentence only if that does not hold all of it. */
function withData(text: string, data: string | undefined): Effect {
  return data === undefined || text.includes(data.trim()) ? { text } : { text, data };
}

/** A program's write has its own words, and its data as text. An actor writes a value. */
function writtenBy(effect: StoryStep['effects'][number]): string | undefined {
  if (effect.event !== 'write') return undefined;
  if (!effect.text) return valueText(effect.value, Infinity);
  return typeof effect.value === 'string' ? effect.value : undefined;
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

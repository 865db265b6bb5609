/** Payloads and states in few characters. */
import { isRecord, type Json, plainlyEqual } from '../../history/plain-data.ts';

const LONGEST_VALUE = 60;
const SMALL_VALUE = 32;
const DEEPEST_PATH = 4;
const LONG_ID = /([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{20,})/g;

/** This stands in a value for a part that is left out. */
export const ELIDED = Symbol('elided');

export function cut(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

/** Keeps only the two ends of each hash and UUID, which is enough to tell one from another. */
export function shortenIds(text: string): string {
  return text.replace(LONG_ID, (id) => (/[a-f]/.test(id) ? `${id.slice(0, 4)}…${id.slice(-4)}` : id));
}

/** Like JSON, but a string that cannot be mistaken for anything else goes without quotes. */
export function valueText(value: unknown, longest = LONGEST_VALUE): string {
  return cut(rendered(value, longest), longest);
}

/** How a message reads when its protocol does not describe it: `prepare(ballot: 1)`, or for a tuple `prepare(1)`. */
export function describePayload(type: string, payload: Json): { text: string; isCut?: boolean } {
  const fields = Array.isArray(payload)
    ? payload.slice(1).map((item) => valueText(item))
    : Object.entries(payload ?? {}).flatMap(([name, item]) => (name === 'type' ? [] : `${name}: ${valueText(item)}`));
  const whole = fields.join(', ');
  const text = fields.length === 0 ? type : `${type}(${cut(whole, LONGEST_VALUE)})`;
  return { text, isCut: whole.length > LONGEST_VALUE };
}

/** A part of a state that differs. The path is empty for the whole state, and a side that lacks the part is undefined. */
export interface Change {
  readonly path: string;
  readonly before: Json | undefined;
  readonly after: Json | undefined;
}

export function changesOf(before: Json | undefined, after: Json | undefined, path = '', depth = 0): Change[] {
  if (plainlyEqual(before, after)) return [];
  const parts = depth < DEEPEST_PATH ? pairedParts(before, after, path) : [];
  const changes = parts.flatMap((part) => changesOf(part.before, part.after, part.path, depth + 1));
  // A small part that changed in several places reads better whole.
  const isWhole = parts.length === 0 || (depth > 0 && changes.length > 1 && valueText(after).length <= SMALL_VALUE);
  return isWhole ? [{ path, before, after }] : changes;
}

/** `promised=3`, or for a long list, only its new end: `log+=7`, or `log[3..]=[8, 9]`. */
export function changeText({ path, before, after }: Change): string {
  const name = path || 'state';
  if (after === undefined) return `${name} gone`;
  const whole = valueText(after);
  if (whole.length <= SMALL_VALUE || !Array.isArray(before) || !Array.isArray(after)) return `${name}=${whole}`;
  let kept = 0;
  while (kept < Math.min(before.length, after.length) && plainlyEqual(before[kept], after[kept])) kept++;
  if (kept === before.length && kept === after.length - 1) return `${name}+=${valueText(after.at(-1))}`;
  return kept === 0 ? `${name}=${whole}` : `${name}[${kept}..]=${valueText(after.slice(kept))}`;
}

function pairedParts(before: Json | undefined, after: Json | undefined, path: string): Change[] {
  if (Array.isArray(before) && Array.isArray(after) && before.length === after.length) {
    return after.map((item, at) => ({ path: `${path}[${at}]`, before: before[at], after: item }));
  }
  if (!isRecord(before) || !isRecord(after)) return [];
  const [earlier, later] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...later.keys(), ...earlier.keys()])].map((name) => ({
    path: path ? `${path}.${name}` : name,
    before: earlier.get(name) as Json | undefined,
    after: later.get(name) as Json | undefined,
  }));
}

/** Renders no more items than could be shown in `room` characters. */
function rendered(value: unknown, room: number): string {
  if (value === ELIDED) return '…';
  if (typeof value === 'string') {
    return /^[a-z_][\w.-]*$/i.test(value) && !/^(null|true|false)$/.test(value) ? value : JSON.stringify(value);
  }
  if (typeof value !== 'object' || value === null) return String(value ?? null);
  if (room <= 0) return '…';
  const isList = Array.isArray(value);
  let text = '';
  for (const [name, item] of isList ? value.entries() : Object.entries(value)) {
    if (text.length > room) break;
    text += `${text ? ', ' : ''}${isList ? '' : `${name}: `}${rendered(item, room - text.length - 1)}`;
  }
  return isList ? `[${text}]` : `{${text}}`;
}

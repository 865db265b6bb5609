/** A node's state before and after a step, as the rows of a table. */
import { bothEnds, isRecord, type Json, plainlyEqual } from '../../history/plain-data.ts';
import { grouped } from '../../history/words.ts';
import type { StoryStep } from '../story/build.ts';
import { cut, valueText } from '../story/values.ts';
import type { Field } from './scene.ts';

/** These limits keep a page's size in proportion to its steps, whatever the protocol stores. trace.ndjson has it all. */
const LONGEST_CHANGED = 600;
const LONGEST_UNCHANGED = 160;
const MOST_FIELDS = 24;
const SHORT_VALUE = 32;
const DEEPEST = 4;
/** How much of a long value's unchanged start is shown before the change. */
const ITEMS_BEFORE_CHANGE = 2;
const CHARACTERS_BEFORE_CHANGE = 40;

/** What changed comes first. */
export function fieldsOf({ before, after }: StoryStep): Field[] | undefined {
  if (before === undefined && after === undefined) return undefined;
  const fields = partsOf('', before, after, 0).sort((a, b) => b.length - a.length);
  if (fields.length <= MOST_FIELDS) return fields;
  return [...fields.slice(0, MOST_FIELDS), ['…', `${grouped(fields.length - MOST_FIELDS)} more fields`]];
}

/** A large object that changed is split into its fields, so that the change is easy to find. */
function partsOf(path: string, before: Json | undefined, after: Json | undefined, depth: number): Field[] {
  const isSame = plainlyEqual(before, after);
  const hasFields = [before, after].every((side) => isRecord(side) || (depth === 0 && side === undefined));
  if (!hasFields || (depth > 0 && (isSame || depth === DEEPEST || valueText(after).length <= SHORT_VALUE))) {
    const name = cut(path, LONGEST_UNCHANGED) || 'state';
    return [isSame ? [name, endsText(before, LONGEST_UNCHANGED)] : [name, ...changeTexts(before, after)]];
  }
  const [earlier, later] = [before, after].map((side) => new Map<string, Json>(Object.entries(side ?? {})));
  return [...new Set([...earlier!.keys(), ...later!.keys()])].flatMap((name) =>
    partsOf(depth === 0 ? name : `${path}.${name}`, earlier!.get(name), later!.get(name), depth + 1),
  );
}

/** Two long lists or strings are shown from just before the place where they first differ. */
function changeTexts(before: Json | undefined, after: Json | undefined): [string, string] {
  const isLong = !fits(before, LONGEST_UNCHANGED) || !fits(after, LONGEST_UNCHANGED);
  if (isLong && Array.isArray(before) && Array.isArray(after)) {
    const changed = sharedLength(before, after);
    return [listText(before, LONGEST_CHANGED, changed), listText(after, LONGEST_CHANGED, changed)];
  }
  if (isLong && typeof before === 'string' && typeof after === 'string') {
    const from = Math.max(sharedLength(before, after) - CHARACTERS_BEFORE_CHANGE, 0);
    const rest = (text: string): string => `${from > 0 ? '…' : ''}${endsText(text.slice(from), LONGEST_CHANGED)}`;
    return [rest(before), rest(after)];
  }
  return [endsText(before, LONGEST_CHANGED), endsText(after, LONGEST_CHANGED)];
}

function sharedLength(a: ArrayLike<Json>, b: ArrayLike<Json>): number {
  let length = 0;
  while (length < Math.min(a.length, b.length) && plainlyEqual(a[length], b[length])) length++;
  return length;
}

function fits(value: Json | undefined, longest: number): boolean {
  return valueText(value, longest + 1).length <= longest;
}

/** A long value keeps both of its ends, since a log has its newest entries last. */
function endsText(value: Json | undefined, longest: number): string {
  if (value === undefined) return '—';
  if (fits(value, longest)) return valueText(value, longest);
  if (Array.isArray(value)) return listText(value, longest);
  if (!isRecord(value)) return bothEnds(valueText(value, Infinity), longest);
  const entryText = ([name, item]: [string, unknown], room: number): string =>
    `${cut(name, SHORT_VALUE)}: ${endsText(item as Json, room)}`;
  return `{${endItems(Object.entries(value), entryText, longest).join(', ')}}`;
}

/** `changed` is the place of the first item that differs. */
function listText(items: readonly Json[], longest: number, changed = 0): string {
  const from = Math.max(changed - ITEMS_BEFORE_CHANGE, 0);
  const earlier = from > 0 ? [`…${grouped(from)} earlier…`] : [];
  const context = items.slice(from, changed).map((item) => endsText(item, LONGEST_UNCHANGED / 2));
  return `[${[...earlier, ...context, ...endItems(items.slice(changed), endsText, longest)].join(', ')}]`;
}

/** The first item, and as many of the last as fit. An item has less room than its list, so nesting comes to an end. */
function endItems<Item>(items: readonly Item[], textOf: (item: Item, room: number) => string, room: number): string[] {
  if (items.length === 0) return [];
  if (room < SHORT_VALUE) return ['…'];
  const each = items.length === 1 ? room - SHORT_VALUE / 2 : Math.floor(room / 2);
  const first = textOf(items[0]!, each);
  const last: string[] = [];
  for (
    let at = items.length - 1, left = room - first.length;
    at > 0 && (left > 0 || at === 1 || last.length === 0);
    at--
  ) {
    last.unshift(textOf(items[at]!, each));
    left -= last[0]!.length + 2;
  }
  const hidden = items.length - 1 - last.length;
  return [first, ...(hidden > 0 ? [`…${grouped(hidden)} more…`] : []), ...last];
}

/** Shortens messages that are too long to give whole, down to the fields that tell one from another. */
import { isRecord, type Json, plainlyEqual } from '../../history/plain-data.ts';
import type { Description, Part } from '../../sim/recording/description.ts';
import type { TracedMessage } from '../../sim/recording/trace.ts';
import { cut, ELIDED, shortenIds, valueText } from './values.ts';

interface Described extends TracedMessage, Description {
  readonly payload: Json;
  text: string;
}

type Fields = Readonly<Record<string, unknown>>;

/** Fields that take more than this leave little of a line. */
const CROWDED_FIELDS = 72;
const LONGEST_FIELDS = 150;
const SHORTEST_PART = 8;
const DEEPEST = 3;
const LONGEST_DEEP_VALUE = 32;
const MOST_PARTS = 6;
/** A program's JSON commonly says in one of these fields what kind of message it is. */
const KIND_FIELDS = ['type', 'kind', 'method', 'cmd', 'command', 'op', 'event', 'action'];

/** Words the messages that a protocol does not describe, and that did not fit. */
export function keepTellingFields(messages: readonly Described[], long: readonly Described[]): void {
  const types = new Set(long.map(({ type }) => type));
  const variety = new Variety();
  for (const { type, payload } of messages) if (types.has(type) && isRecord(payload)) variety.add(type, payload);
  for (const message of long) {
    const { type, payload } = message;
    if (!isRecord(payload)) continue;
    const { type: _, ...fields } = payload;
    const text = tellingText(fields, message, (some) => variety.varyingIn(type, some));
    if (text) message.text = `${type}(${text})`;
  }
}

/** Words the segments that decoders have read, as `name(fields) body` for each of their parts. */
export function wordParts(messages: readonly Described[]): void {
  const variety = new Variety();
  for (const { parts = [] } of messages) {
    for (const part of parts) if (isRecord(part.body)) variety.add(kindOf(part), part.body);
  }
  for (const message of messages) {
    if (!message.parts) continue;
    const texts = rowsOf(message.parts).map((row) => rowText(row, (part) => partText(part, message, variety)));
    const rest = texts.length > MOST_PARTS ? [`${texts.length - MOST_PARTS} more`] : [];
    message.text =
      shortenIds([...texts.slice(0, MOST_PARTS), ...rest, message.text].filter(Boolean).join(' + ')) || message.type;
  }
}

/** Consecutive parts that are equal, or that differ only in the value of their one field, make a row. */
function rowsOf(parts: readonly Part[]): Part[][] {
  const likenessOf = ({ fields = {}, ...rest }: Part): unknown =>
    Object.keys(fields).length === 1 ? [Object.keys(fields), rest] : [fields, rest];
  const rows: Part[][] = [];
  for (const part of parts) {
    const row = rows.at(-1);
    if (row && plainlyEqual(likenessOf(row[0]!), likenessOf(part))) row.push(part);
    else rows.push([part]);
  }
  return rows;
}

/** A row of several parts reads as `3 × PUBREL(id: [4, 5, 6])`. */
function rowText(row: readonly Part[], textOf: (part: Part) => string): string {
  const first = row[0]!;
  if (row.length === 1) return textOf(first);
  const [name, ...others] = Object.keys(first.fields ?? {});
  const isOfOneField = name !== undefined && others.length === 0;
  return `${row.length} × ${textOf(isOfOneField ? { ...first, fields: { [name]: row.map(({ fields }) => fields![name]!) } } : first)}`;
}

function partText(part: Part, message: Described, variety: Variety): string {
  const { name = '', fields, body, binary } = part;
  const head = fields ? `${name}(${fittedText(fields)})` : name;
  if (!isRecord(body))
    return [head, binary ?? (body === undefined ? '' : valueText(body, LONGEST_FIELDS))].filter(Boolean).join(' ');
  // JSON that has a type and no other name reads as an actor's message does.
  const { type, ...rest } = body;
  const isTyped = head === '' && typeof type === 'string';
  const shown = isTyped ? rest : body;
  const kinds = Object.fromEntries(Object.entries(shown).filter(([field]) => KIND_FIELDS.includes(field)));
  const varyingIn = (some: Fields): Fields | undefined => {
    const varying = variety.varyingIn(kindOf(part), some);
    return varying && { ...kinds, ...varying };
  };
  const text = isCrowded(shown) ? tellingText(shown, message, varyingIn) : fittedText(shown);
  if (isTyped) return text ? `${type}(${text})` : type;
  return `${head && `${head} `}{${text}}`;
}

/** Parts of one kind differ in their names only by numbers, as `GET /orders/7` does from `GET /orders/8`. */
function kindOf({ name = '', body }: Part): string {
  return JSON.stringify([name.replace(/\d+/g, ''), KIND_FIELDS.map((field) => (body as Fields)[field])]);
}

/** Leaves out the fields that only name the sender or receiver, and then if need be those that never vary. */
function tellingText(all: Fields, { from, to }: Described, varyingIn: (some: Fields) => Fields | undefined): string {
  const news = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== from && value !== to));
  const kept = (isCrowded(news) && varyingIn(news)) || news;
  const text = fittedText(kept);
  return text && Object.keys(kept).length < Object.keys(all).length ? `${text}, …` : text;
}

function isCrowded(fields: Fields): boolean {
  return fieldsText(fields, LONGEST_FIELDS).length > CROWDED_FIELDS;
}

/** Deep and then long values give way first, so that a field at the end, such as a commit index, is still seen. */
function fittedText(all: Fields): string {
  const fits = (fields: Fields, longest: number): boolean => fieldsText(fields, longest).length <= LONGEST_FIELDS;
  const fields = fits(all, LONGEST_FIELDS) ? all : (shallow(all, DEEPEST) as Fields);
  let longest = LONGEST_FIELDS;
  while (longest > SHORTEST_PART && !fits(fields, longest)) longest -= SHORTEST_PART;
  return cut(fieldsText(fields, longest), LONGEST_FIELDS);
}

/** A copy in which the long lists and objects below `depth` are elided. */
function shallow(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth === 0) return valueText(value).length > LONGEST_DEEP_VALUE ? ELIDED : value;
  if (Array.isArray(value)) return value.slice(0, LONGEST_FIELDS).map((item) => shallow(item, depth - 1));
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, shallow(item, depth - 1)]));
}

function fieldsText(fields: Fields, longest: number): string {
  return Object.entries(fields)
    .map(([name, value]) => `${name}: ${valueText(value, longest)}`)
    .join(', ');
}

/** Learns which fields differ among the messages of each kind. */
class Variety {
  private readonly firsts = new Map<string, Fields>();
  private readonly varying = new Set<string>();

  add(kind: string, fields: Fields): void {
    if (!this.firsts.has(kind)) this.firsts.set(kind, fields);
    this.compare(kind, this.firsts.get(kind), fields, 0);
  }

  /** Those of `fields` that vary, if any do. `path` starts as the kind. */
  varyingIn(path: string, fields: Fields): Fields | undefined {
    const kept = Object.entries(fields).flatMap(([name, value]) => {
      const inner = `${path}\n${name}`;
      if (!this.varying.has(inner)) return [];
      return [[name, (isRecord(value) && isCrowded(value) && this.varyingIn(inner, value)) || value] as const];
    });
    return kept.length > 0 ? Object.fromEntries(kept) : undefined;
  }

  private compare(path: string, first: unknown, other: unknown, depth: number): void {
    if (plainlyEqual(first, other)) return;
    this.varying.add(path);
    if (depth === DEEPEST || !isRecord(first) || !isRecord(other)) return;
    for (const name in { ...first, ...other }) this.compare(`${path}\n${name}`, first[name], other[name], depth + 1);
  }
}

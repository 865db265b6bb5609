/** Shortens the messages that a protocol does not describe and that are too long to give whole. */
import { isRecord, type Json, plainlyEqual } from '../../history/plain-data.ts';
import type { TracedMessage } from '../../sim/recording/trace.ts';
import { cut, valueText } from './values.ts';

interface Described extends TracedMessage {
  readonly payload: Json;
  text: string;
}

/** Fields that take more than this leave little of a line. */
const CROWDED_FIELDS = 72;
const LONGEST_FIELDS = 140;
const SHORTEST_PART = 8;

/** Leaves out the fields that only name the sender or receiver, then those that are alike in all messages of the type. */
export function keepTellingFields(messages: readonly Described[], long: readonly Described[]): void {
  const types = new Set(long.map(({ type }) => type));
  const firsts = new Map<string, Record<string, unknown>>();
  const varying = new Set<string>();
  for (const { type, payload } of messages) {
    if (!types.has(type) || !isRecord(payload)) continue;
    if (!firsts.has(type)) firsts.set(type, payload);
    for (const name in payload)
      if (!plainlyEqual(payload[name], firsts.get(type)![name])) varying.add(`${type} ${name}`);
  }
  for (const message of long) {
    const { type, payload, from, to } = message;
    if (!isRecord(payload)) continue;
    const all = Object.entries(payload).filter(([name]) => name !== 'type');
    const news = all.filter(([, value]) => value !== from && value !== to);
    const telling = news.filter(([name]) => varying.has(`${type} ${name}`));
    const isCrowded = fieldsText(news, LONGEST_FIELDS).length > CROWDED_FIELDS && telling.length > 0;
    const kept = isCrowded ? telling : news;
    // Long values give way first, so that a field at the end, such as a commit index, is still seen.
    let longest = CROWDED_FIELDS;
    while (longest > SHORTEST_PART && fieldsText(kept, longest).length > LONGEST_FIELDS) longest -= SHORTEST_PART;
    const text = fieldsText(kept, longest) + (kept.length < all.length ? ', …' : '');
    if (kept.length > 0) message.text = `${type}(${cut(text, LONGEST_FIELDS + 3)})`;
  }
}

function fieldsText(fields: readonly [string, unknown][], longest: number): string {
  return fields.map(([name, value]) => `${name}: ${valueText(value, longest)}`).join(', ');
}

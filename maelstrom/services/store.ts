/** What a `read`, `write` or `cas` means on one version of a key. The stores differ only in the version they use. */
import { canonical, type Json, sameValue, show } from '../../history/plain-data.ts';
import { type Body, ERROR } from '../wire.ts';

const MOST_KEYS_SHOWN = 32;

export interface Result {
  readonly reply: Body;
  /** The key's new value, if the request sets one. */
  readonly written?: Json;
}

export function isStoreRequest({ type }: Body): boolean {
  return type === 'read' || type === 'write' || type === 'cas';
}

/** A key may be any JSON, so stores hold it as canonical text. */
export function keyOf(request: Body): string {
  return canonical(request.key);
}

/** `current` is undefined if the key does not exist. */
export function apply(request: Body, current: Json | undefined): Result {
  if (request.type === 'write') return { reply: { type: 'write_ok' }, written: request.value ?? null };
  if (current === undefined && !(request.type === 'cas' && request.create_if_not_exists)) {
    return { reply: { type: 'error', code: ERROR.keyDoesNotExist, text: 'key does not exist' } };
  }
  if (request.type === 'read') return { reply: { type: 'read_ok', value: current } };
  if (current !== undefined && !sameValue(current, request.from ?? null)) {
    const text = `current value ${show(current)} is not ${show(request.from)}`;
    return { reply: { type: 'error', code: ERROR.preconditionFailed, text } };
  }
  return { reply: { type: 'cas_ok' }, written: request.to ?? null };
}

export interface Keyed<Entry> {
  readonly entries: Map<string, Entry>;
  lastKey?: string;
}

/** A trace holds a snapshot for each step, so that of a large store has only the key that was last asked for. */
export function snapshotOf<Entry>({ entries, lastKey = '' }: Keyed<Entry>, shown: (entry: Entry) => unknown): object {
  if (entries.size <= MOST_KEYS_SHOWN) return Object.fromEntries([...entries].map(([key, one]) => [key, shown(one)]));
  const entry = entries.get(lastKey);
  return { keys: entries.size, latest: [lastKey, entry === undefined ? null : shown(entry)] };
}

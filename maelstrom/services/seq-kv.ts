/**
 * A sequentially consistent store. Its states are numbered, and each sender has a place among them that only moves
 * forward. A request is tried on some state from that place on. If it changes nothing there, that answer stands.
 * Otherwise it runs on the newest state. So waiting never makes a read fresh, but writing a new value to any key does.
 */
import { type Json, sameValue } from '../../history/plain-data.ts';
import type { Service } from './service.ts';
import { apply, isStoreRequest, type Keyed, keyOf, snapshotOf } from './store.ts';

/** How often a sender stays at its place, by the seed. Maelstrom's is 0. None is 100, so that retries get through. */
const STAY_PERCENTS = [0, 50, 90];
const DRAWS = 1_000_000;

interface Version {
  /** The first state that has it. */
  readonly since: number;
  readonly value: Json;
}

interface Store extends Keyed<Version[]> {
  newest: number;
  readonly places: Map<string, number>;
  stayPercent?: number;
}

export const seqKvService: Service<Store> = {
  start: () => ({ entries: new Map(), newest: 0, places: new Map() }),
  handle(store, request, sender, context) {
    if (!isStoreRequest(request)) return undefined;
    const key = keyOf(request);
    store.lastKey = key;
    const versions = store.entries.get(key) ?? [];
    let place = store.places.get(sender) ?? 0;
    if (place < store.newest) {
      const draw = context.random(DRAWS);
      store.stayPercent ??= STAY_PERCENTS[context.random(STAY_PERCENTS.length)]!;
      const stays = (store.stayPercent * DRAWS) / 100;
      if (draw >= stays) place += Math.floor(((draw - stays) * (store.newest - place + 1)) / (DRAWS - stays));
    }
    const seen = valueAt(versions, place);
    let result = apply(request, seen);
    if (result.written !== undefined && (seen === undefined || !sameValue(seen, result.written))) {
      result = apply(request, versions.at(-1)?.value);
      if (result.written !== undefined) {
        versions.push({ since: ++store.newest, value: result.written });
        store.entries.set(key, versions);
      }
      place = store.newest;
    }
    store.places.set(sender, place);
    return result.reply;
  },
  snapshot: (store) => ({
    ...snapshotOf(store, (versions) => versions.at(-1)!.value),
    writesUnseen: Object.fromEntries([...store.places].map(([sender, place]) => [sender, store.newest - place])),
  }),
};

function valueAt(versions: readonly Version[], state: number): Json | undefined {
  let [low, high] = [0, versions.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (versions[middle]!.since <= state) low = middle + 1;
    else high = middle;
  }
  return versions[low - 1]?.value;
}

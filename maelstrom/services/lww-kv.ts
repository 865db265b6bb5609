/**
 * An eventually consistent store. Each request goes to one replica at random. A write is stamped by that replica's
 * clock, which is only roughly right, and reaches the others later. The highest stamp wins.
 */
import type { Json } from '../../history/plain-data.ts';
import type { Service } from './service.ts';
import { apply, isStoreRequest, type Keyed, keyOf, snapshotOf } from './store.ts';

/** The seed picks one. Maelstrom runs two replicas, and its manual speaks of five. */
const SETTINGS = [
  { replicas: 2, gossipMs: 20 },
  { replicas: 2, gossipMs: 5000 },
  { replicas: 5, gossipMs: 200 },
  { replicas: 5, gossipMs: 2000 },
];
/** A multiple of every number of replicas. */
const REPLICA_DRAWS = 10;
/** How far each replica's clock is ahead of the one before. */
const SKEW_MS = 10;

interface Write {
  readonly value: Json;
  readonly stamp: number;
  readonly replica: number;
  /** When the other replicas have it. */
  readonly spreadMs: number;
}

/** A key's writes are in the order of their stamps. */
interface Store extends Keyed<Write[]> {
  settings?: (typeof SETTINGS)[number];
}

export const lwwKvService: Service<Store> = {
  start: () => ({ entries: new Map() }),
  handle(store, request, _sender, context) {
    if (!isStoreRequest(request)) return undefined;
    const draw = context.random(REPLICA_DRAWS);
    store.settings ??= SETTINGS[context.random(SETTINGS.length)]!;
    const { replicas, gossipMs } = store.settings;
    const replica = draw % replicas;
    const key = keyOf(request);
    store.lastKey = key;
    const now = context.now();
    const writes = store.entries.get(key) ?? [];
    // No replica will again show what is older than a write that all of them have.
    const lastSpread = writes.findLastIndex(({ spreadMs }) => spreadMs <= now);
    if (lastSpread > 0) writes.splice(0, lastSpread);
    const seen = writes.findLast((write) => write.replica === replica || write.spreadMs <= now);
    const { reply, written } = apply(request, seen?.value);
    if (written !== undefined) {
      const stamp = Math.max(now + replica * SKEW_MS, seen?.stamp ?? 0);
      const write = { value: written, stamp, replica, spreadMs: now + 1 + context.random(gossipMs) };
      writes.splice(writes.findLastIndex((other) => other.stamp <= stamp) + 1, 0, write);
      store.entries.set(key, writes);
    }
    return reply;
  },
  snapshot: (store) => snapshotOf(store, (writes) => writes.at(-1)!.value),
};

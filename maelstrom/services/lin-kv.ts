import type { Json } from '../../history/plain-data.ts';
import type { Service } from './service.ts';
import { apply, isStoreRequest, type Keyed, keyOf, snapshotOf } from './store.ts';

/** A linearizable store: one map. */
export const linKvService: Service<Keyed<Json>> = {
  start: () => ({ entries: new Map() }),
  handle(store, request) {
    if (!isStoreRequest(request)) return undefined;
    const key = keyOf(request);
    store.lastKey = key;
    const { reply, written } = apply(request, store.entries.get(key));
    if (written !== undefined) store.entries.set(key, written);
    return reply;
  },
  snapshot: (store) => snapshotOf(store, (value) => value),
};

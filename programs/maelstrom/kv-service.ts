import { canonical, type Json, sameValue, show } from '../../history/plain-data.ts';
import type { Actor } from '../../sim/api/actor.ts';
import { answerClient, type Dialect, isClient } from './client-link.ts';
import { type Body, ERROR, type Packet, packetOf } from './wire.ts';

export const KV_SERVICE = 'lin-kv';

/** By each key as canonical JSON, since a key may be any value. */
type Store = Map<string, Json>;

/** Maelstrom's linearizable key-value service. */
export function kvService(dialect: Dialect): Actor<Store, Packet> {
  return {
    start: () => new Map(),
    message(store, packet, from, context) {
      const dest = packet.src ?? from;
      const body = { ...apply(store, packet.body), in_reply_to: packet.body.msg_id ?? null };
      const reply = { src: context.self, dest, body };
      if (isClient(dest)) answerClient(context, dialect, reply);
      else context.send(dest, packetOf(reply, context.self));
    },
    snapshot: (store) => Object.fromEntries(store),
  };
}

function apply(store: Store, body: Body): Body {
  const key = canonical(body.key);
  const missing = { type: 'error', code: ERROR.keyDoesNotExist, text: 'key does not exist' };
  switch (body.type) {
    case 'read':
      return store.has(key) ? { type: 'read_ok', value: store.get(key) } : missing;
    case 'write':
      store.set(key, body.value ?? null);
      return { type: 'write_ok' };
    case 'cas':
      if (!store.has(key) && !body.create_if_not_exists) return missing;
      if (store.has(key) && !sameValue(store.get(key), body.from ?? null)) {
        const text = `current value ${show(store.get(key))} is not ${show(body.from)}`;
        return { type: 'error', code: ERROR.preconditionFailed, text };
      }
      store.set(key, body.to ?? null);
      return { type: 'cas_ok' };
    default:
      return { type: 'error', code: ERROR.notSupported, text: `${KV_SERVICE} has no ${show(body.type)}` };
  }
}

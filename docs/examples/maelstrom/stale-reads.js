#!/usr/bin/env node
// A key-value store with a bug. It keeps its data in the lin-kv service, but answers reads from a cache when it can.
import { call, RpcError, serve } from './runtime.js';

const cache = new Map();

async function store(body) {
  const reply = await call('lin-kv', body);
  if (!reply) throw new RpcError(0, 'lin-kv did not answer in time');
  if (reply.type === 'error') throw new RpcError(reply.code, reply.text);
  return reply;
}

serve({
  async read({ key }) {
    // The bug: another node may have changed the key since this one cached it.
    if (cache.has(key)) console.error(`key ${key} is cached`);
    else cache.set(key, (await store({ type: 'read', key })).value);
    return { value: cache.get(key) };
  },
  async write({ key, value }) {
    await store({ type: 'write', key, value });
    cache.set(key, value);
  },
  async cas({ key, from, to }) {
    await store({ type: 'cas', key, from, to });
    cache.set(key, to);
  },
});

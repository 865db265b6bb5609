#!/usr/bin/env node
// A linearizable key-value store: one CASPaxos register for each key. Every node is a proposer and an acceptor.
import { setTimeout as sleep } from 'node:timers/promises';
import { call, node, RpcError, serve } from './runtime.js';

const ATTEMPTS = 3;
const BACKOFF_MS = 500;

/** By key: the highest ballot promised, and the ballot and value last accepted. Memory only, so no node may crash. */
const registers = new Map();
let round = 0;

function registerOf(key) {
  if (!registers.has(key)) registers.set(key, { promised: 0, accepted: 0, value: null });
  return registers.get(key);
}

function prepare({ key, ballot }) {
  const register = registerOf(key);
  if (ballot < register.promised) return { outbid: register.promised };
  register.promised = ballot;
  return { accepted: register.accepted, value: register.value };
}

function accept({ key, ballot, value }) {
  const register = registerOf(key);
  if (ballot < register.promised) return { outbid: register.promised };
  Object.assign(register, { promised: ballot, accepted: ballot, value });
  return {};
}

/** The replies of the first majority to agree, or undefined once there can be none. */
function majority(body) {
  const needed = Math.floor(node.ids.length / 2) + 1;
  const agreed = [];
  let failures = 0;
  return new Promise((resolve) => {
    for (const id of node.ids) {
      call(id, body).then((reply) => {
        if (reply?.outbid) round = Math.max(round, Math.floor(reply.outbid / node.ids.length));
        if (reply && !reply.outbid) agreed.push(reply);
        else failures++;
        if (agreed.length === needed) resolve([...agreed]);
        if (failures > node.ids.length - needed) resolve(undefined);
      });
    }
  });
}

/** Replaces the key's value by `change(value)`, and returns the old one. A read, too, must write what it found. */
async function update(key, change) {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    if (attempt > 0) await sleep(Math.random() * BACKOFF_MS);
    const ballot = ++round * node.ids.length + node.ids.indexOf(node.id);
    const promises = await majority({ type: 'prepare', key, ballot });
    if (!promises) continue;
    const { value } = promises.reduce((a, b) => (a.accepted >= b.accepted ? a : b));
    if (await majority({ type: 'accept', key, ballot, value: change(value) })) return value;
    // Some acceptor may hold the new value, and a later round may adopt it. To try again could apply it twice.
    throw new RpcError(0, 'no majority accepted in time');
  }
  throw new RpcError(11, 'no majority promised');
}

function present(value) {
  if (value === null) throw new RpcError(20, 'no such key');
  return value;
}

serve({
  prepare,
  accept,
  async read({ key }) {
    return { value: present(await update(key, (value) => value)) };
  },
  async write({ key, value }) {
    await update(key, () => value);
  },
  async cas({ key, from, to }) {
    const old = present(await update(key, (value) => (value === from ? to : value)));
    if (old !== from) throw new RpcError(22, `expected ${from}, but found ${old}`);
  },
});

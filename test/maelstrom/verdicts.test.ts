/** For each workload, a correct program and the same one with a small flaw. */
import { describe, expect, test } from 'vitest';
import { host, outcomesOf } from '../programs/host/programs.ts';

/** A handler's result is the fields of its reply. `update` changes a key of a store by compare-and-set. */
const RUNTIME = `let self, peers, lastId = 0; const waiting = new Map();
  const call = (dest, body) => new Promise((done) => { waiting.set(++lastId, done); send(self, dest, { ...body, msg_id: lastId }); });
  const read = async (store, key, empty) => (await call(store, { type: 'read', key })).value ?? empty;
  const cas = async (store, key, from, to) => (await call(store, { type: 'cas', key, from, to, create_if_not_exists: true })).type === 'cas_ok';
  async function update(store, key, empty, change) {
    for (;;) { const from = await read(store, key, empty); if (await cas(store, key, from, change(from))) return from; }
  }
  const gossip = (state) => setInterval(() => peers?.forEach((peer) => send(self, peer, { type: 'merge', state: state() })), 500);
  const run = (handlers) => listen(async (message) => {
    const { body } = message;
    if (body.in_reply_to) return waiting.get(body.in_reply_to)(body);
    if (body.type === 'init') [self, peers] = [body.node_id, body.node_ids.filter((id) => id !== body.node_id)];
    const fields = await handlers[body.type]?.(body);
    if (body.msg_id) reply(message, fields);
  });`;

const IDS = `let count = 0; run({ generate: () => ({ id: self + '-' + count++ }) })`;
const SET = `const set = new Set(); gossip(() => [...set]); run({
  add({ element }) { set.add(element); },
  merge({ state }) { for (const one of state) set.add(one); },
  read: () => ({ value: [...set] }) })`;
const PN_COUNTER = `const totals = {}; gossip(() => totals); run({
  add({ delta }) { const key = self + Math.sign(delta); totals[key] = (totals[key] ?? 0) + delta; },
  merge({ state }) { for (const key in state) if (Math.abs(state[key]) > Math.abs(totals[key] ?? 0)) totals[key] = state[key]; },
  read: () => ({ value: Object.values(totals).reduce((sum, one) => sum + one, 0) }) })`;
const G_COUNTER = `run({
  async add({ delta }) { await update('seq-kv', 'sum', 0, (sum) => sum + delta); },
  async read() { await call('seq-kv', { type: 'write', key: self, value: lastId }); return { value: await read('seq-kv', 'sum', 0) }; } })`;
const KAFKA = `const byKey = async (keys, valueOf) => Object.fromEntries(await Promise.all(keys.map(async (key) => [key, await valueOf(key)])));
  const committed = {}; run({
  send: async ({ key, msg }) => ({ offset: 2 * (await update('lin-kv', key, [], (log) => [...log, msg])).length }),
  poll: async ({ offsets }) => ({ msgs: await byKey(Object.keys(offsets), async (key) =>
    (await read('lin-kv', key, [])).map((msg, at) => [2 * at, msg]).filter(([offset]) => offset >= offsets[key]).slice(0, 3)) }),
  commit_offsets({ offsets }) { Object.assign(committed, offsets); },
  list_committed_offsets: async ({ keys }) => ({ offsets: await byKey(keys, (key) => committed[key]) }) })`;
const TXN = `let cache = {}; run({ async txn({ txn }) {
  let next; let done;
  await update('lin-kv', 'all', {}, (from) => {
    const to = { ...from };
    done = txn.map(([f, key, value]) => {
      if (f === 'r') return [f, key, to[key] ?? null];
      to[key] = f === 'w' ? value : [...(to[key] ?? []), value];
      return [f, key, value];
    });
    next = to;
    return to;
  });
  cache = next;
  return { txn: done }; } })`;
/** A node answers a transaction that only reads from the last state that it wrote. */
const STALE_READS = [
  'let done;',
  "let done; if (txn.every(([f]) => f === 'r')) return { txn: txn.map(([f, key]) => [f, key, cache[key] ?? null]) };",
];
const BLIND_WRITES = [
  'run({',
  "update = async (store, key, empty, change) => call(store, { type: 'write', key, value: change(await read(store, key, empty)) }); run({",
];

const TIMED = { nodes: 2, concurrency: 4, timeLimitMs: 1000, rate: 200, latencyMs: 2, keyCount: 3 };

async function outcomes(workload, program, options = {}, seeds = 1) {
  return outcomesOf(await host(RUNTIME + program, { workload, ...TIMED, ...options }), seeds);
}

function flawed(program, [from, to]) {
  expect(program).toContain(from);
  return program.replace(from, to);
}

describe('a correct program is valid', () => {
  const CORRECT = [
    ['unique-ids', IDS],
    ['g-set', SET],
    ['pn-counter', PN_COUNTER],
    ['g-counter', G_COUNTER],
    ['kafka', KAFKA],
    ['txn-list-append', TXN],
    ['txn-rw-register', TXN],
  ];

  test.each(CORRECT)("%s, in Maelstrom's test", async (workload, program) => {
    const options = { nemesis: ['partition'], nemesisIntervalMs: 300, rate: 80 };
    expect(await outcomes(workload, program, options)).toEqual(['valid']);
  });

  test.each(CORRECT)("%s, under Squall's own faults", async (workload, program) => {
    expect(outcomesOf(await host(RUNTIME + program, { workload }), 2)).toEqual(['valid']);
  });
});

test.each([
  ['unique-ids', 'duplicate-ids', IDS, ['count++', 'Date.now()']],
  ['g-set', 'delivery', SET, ['of state) set', 'of state) if (one) set']],
  ['g-set', 'unexpected-elements', SET, ['set.add(one)', 'set.add(one).add(String(one))']],
  ['pn-counter', 'final-count', PN_COUNTER, ['Math.abs(state[key]) > Math.abs(', 'state[key] > (']],
  ['g-counter', 'final-count', G_COUNTER, ['value: lastId', 'value: 0']],
  [
    'kafka',
    'inconsistent-offsets',
    KAFKA,
    [
      "2 * (await update('lin-kv', key, [], (log) => [...log, msg])).length",
      "2 * (await Promise.all([read('lin-kv', key, []), update('lin-kv', key, [], (log) => [...log, msg])]))[0].length",
    ],
  ],
  ['kafka', 'poll-skip', KAFKA, ['offset >= offsets[key]', 'offset > offsets[key]']],
  ['kafka', 'nonmonotonic-poll', KAFKA, ['offset >= offsets[key]', 'offset >= offsets[key] - 1']],
  ['kafka', 'unseen', KAFKA, ['.map((msg, at)', '.slice(0, -1).map((msg, at)']],
  ['kafka', 'uncommitted-offset', KAFKA, ['committed[key])', '(committed[key] ?? 0) + 4)']],
  ['txn-list-append', 'G-single-realtime', TXN, STALE_READS],
  ['txn-rw-register', 'G-single-realtime', TXN, STALE_READS],
  ['txn-rw-register', 'altered-transaction', TXN, ['txn: done', "txn: done.filter(([f]) => f === 'r')"]],
])('%s finds %s', async (workload, property, program, flaw) => {
  expect(await outcomes(workload, flawed(program, flaw))).toContain(property);
});

test.each([
  ['serializable', STALE_READS, 'valid'],
  ['repeatable-read', STALE_READS, 'valid'],
  ['strong-snapshot-isolation', STALE_READS, 'G-single-realtime'],
  ['strong-session-serializable', STALE_READS, 'unknown'],
  ['monotonic-atomic-view', BLIND_WRITES, 'valid'],
  ['cursor-stability', BLIND_WRITES, 'lost-update'],
])('transactions are held to %s when that is asked for', async (model, flaw, outcome) => {
  const options = {
    consistencyModels: [model],
    ...(flaw === BLIND_WRITES && { keyCount: 1, rate: 400, timeLimitMs: 500 }),
  };
  expect(await outcomes('txn-rw-register', flawed(TXN, flaw), options, 1)).toEqual([outcome]);
});

test('a consistency model that does not exist is refused', async () => {
  await expect(outcomes('txn-rw-register', TXN, { consistencyModels: ['cursor-stabilty'] })).rejects.toThrow(
    /no consistency model "cursor-stabilty".*cursor-stability/,
  );
});

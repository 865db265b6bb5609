import { expect, test } from 'vitest';
import { gravest } from '../../../checkers/gravity.ts';
import { checkers, clientWorkload, defineProtocol, explore, testProtocol } from '../../../index.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { runSeed } from '../../../trial/seed.ts';

const swap = (data, matches, next) => {
  if (matches) data.value = next;
  return matches;
};
const transact = (data, steps) =>
  steps.map(([f, key, value]) => {
    if (f === 'r') return [f, key, data[key] ?? null];
    data[key] = f === 'w' ? value : [...(data[key] ?? []), value];
    return [f, key, value];
  });
const register = (data, { f, value }) => {
  if (f === 'read') return data.value ?? null;
  if (f === 'cas') return swap(data, data.value === value[0], value[1]) ? value : undefined;
  if (f !== 'write') return swap(data, checkers.meets(data.value ?? null, value), value[2]);
  data.value = value;
  return value;
};
const collection = (data, { f, value }) => {
  data.items ??= [];
  if (f === 'read') return data.items;
  if (f === 'dequeue') return data.items.shift() ?? null;
  data.items.push(value);
  return value;
};
const increase = (data, by) => {
  data.count = (data.count ?? 0) + by;
  return data.count;
};

/** Each changes `data` and gives the result, or undefined to refuse. */
const SYSTEMS = {
  register,
  'cas-register': register,
  'conditional-register': register,
  kv(data, { f, key, value }) {
    if (f !== 'get') data[key] = (f === 'append' ? (data[key] ?? '') : '') + value;
    return value ?? data[key] ?? '';
  },
  mutex: (data, { f }) => (swap(data, Boolean(data.value) === (f === 'release'), f === 'acquire') ? null : undefined),
  'multi-register': (data, { value }) => transact(data, value),
  'rw-register': (data, { value }) => transact(data, value),
  'list-append': (data, { value }) => transact(data, value),
  set: collection,
  'set-full': collection,
  queue: collection,
  'total-queue': collection,
  counter: (data, { f, value }) => (f === 'read' ? increase(data, 0) : increase(data, value) && value),
  'unique-ids': (data) => increase(data, 1),
  bank(data, { f, value }, isBroken) {
    data.balances ??= { 0: 10, 1: 10, 2: 10 };
    if (f === 'read') return data.balances;
    if (!isBroken && data.balances[value.from] < value.amount) return undefined;
    data.balances[value.from] -= value.amount;
    data.balances[value.to] += value.amount;
    return value;
  },
};

/** One node serves, after a delay, and the other refuses. When broken, it never syncs its disk. */
const protocolOf = (model, isBroken, options = {}) =>
  defineProtocol({
    name: model,
    workload: clientWorkload({ model, ...options }),
    roles: {
      servers: {
        count: 2,
        actor: {
          start: () => ({ waiting: [] }),
          request(state, request, context) {
            if (context.index > 0) return context.reply(request.id, 'fail');
            if (state.waiting.push(request) === 1) context.setTimer('work', 5, 20);
          },
          timer(state, _, context) {
            for (const request of state.waiting.splice(0)) {
              const data = structuredClone(context.read('data') ?? {});
              const result = SYSTEMS[model](data, request, isBroken);
              context.write('data', data);
              if (!isBroken) context.sync();
              context.reply(request.id, result === undefined ? 'fail' : 'ok', result);
            }
          },
        },
      },
    },
  });

test.each(Object.keys(SYSTEMS))(
  '%s passes a correct system and fails a broken one',
  async (model) => {
    const seeds = Number(process.env.SQUALL_CASES ?? 3);
    expect(await testProtocol(protocolOf(model, false), { seeds })).toMatchObject({ progressed: seeds });
    const broken = createExperiment(protocolOf(model, true));
    let violation: { property: string } | undefined;
    for (let seed = 1; seed <= 40 && !violation; seed++) violation = gravest(runSeed(broken, `${seed}`)[0].violations);
    expect(violation.property).toMatch(
      /^(linearizability|lost-|counter-bounds|duplicate-ids|negative-value|G[-012]|incompatible-order)/,
    );
  },
  60_000,
);

test('each key of a set gets its final read', async () => {
  const next = ({ serial }) => ({ f: 'add', key: serial % 2, value: serial });
  // The system ignores keys, so each key's read holds the other's elements.
  await expect(async () => testProtocol(protocolOf('set', false, { next }), { seeds: 2 })).rejects.toThrow(
    /on key \d, .*nobody tried to add/s,
  );
});

test('what cannot be done is refused', async () => {
  expect(() => clientWorkload({}).plan.next({})).toThrow(/needs "next"/);
  expect(() => clientWorkload({ model: 'list-append', consistencyModels: ['nice'] })).toThrow(/nice/);
  await expect(async () => explore(protocolOf('set', false))).rejects.toThrow(/needs final operations/);
});

test.each(['set', 'set-full'])('%s waits for replicas that are only behind', async (model) => {
  const replica = {
    start(context) {
      context.setTimer('gossip', 300);
      return { items: context.read('items') ?? [] };
    },
    timer({ items }, _, context) {
      context.broadcast('replicas', { type: 'items', items });
      context.setTimer('gossip', 300);
    },
    message(state, { items }, _, context) {
      state.items = [...new Set([...state.items, ...items])];
      context.write('items', state.items);
      context.sync();
    },
    request(state, { id, f, value }, context) {
      if (f === 'add') replica.message(state, { items: [value] }, context.self, context);
      context.reply(id, 'ok', f === 'add' ? value : state.items);
    },
  };
  const roles = { replicas: { count: 3, actor: replica } };
  const protocol = defineProtocol({ name: model, roles, workload: clientWorkload({ model }) });
  const seeds = Number(process.env.SQUALL_CASES ?? 3);
  expect(await testProtocol(protocol, { seeds })).toMatchObject({ progressed: seeds });
});

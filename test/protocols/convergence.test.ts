import { convergenceWorkload, defineProtocol, run, shrink } from 'squall-sim';
import { expect, test } from 'vitest';

/** A grow-only set that is gossiped whole. `show` turns it into what a read gives. */
function replicated({ syncs = true, gossipsFromMs = 0, show = (items) => items, ...options } = {}) {
  const keep = (state, items, context) => {
    state.items = [...new Set([...state.items, ...items])];
    context.write('items', state.items);
    if (syncs) context.sync();
  };
  const actor = {
    start(context) {
      context.setTimer('gossip', 3000);
      return { items: context.read('items') ?? [] };
    },
    timer(state, _name, context) {
      if (context.now() >= gossipsFromMs) context.broadcast('replicas', { type: 'items', items: [...state.items] });
      context.setTimer('gossip', 3000);
    },
    message: (state, { items }, _from, context) => keep(state, items, context),
    request(state, { id, f, key, value }, context) {
      if (f !== 'read') keep(state, [key ?? value], context);
      context.reply(id, 'ok', f === 'read' ? show(state.items) : value);
    },
  };
  return defineProtocol({
    name: 'set',
    roles: { replicas: { count: 3, actor } },
    workload: convergenceWorkload(options),
  });
}

const runs = (protocol, count) =>
  Array.from({ length: count }, (_, at) => run(protocol, { seed: at + 1, faults: { strategy: 'classic' } }));
const verdicts = (protocol, count = 3) => [...new Set(runs(protocol, count).map(({ verdict }) => verdict))];
const insert = ({ serial }) => ({ f: 'insert', value: `<${serial}>` });

test('a set converges, in whatever order its replicas list it', () => {
  expect(verdicts(replicated(), 10)).toEqual(['valid']);
});

test('texts, maps and Sets need no rule of their own', () => {
  const put = ({ serial }) => ({ f: 'put', key: serial, value: 'x' });
  expect(verdicts(replicated({ update: insert, show: (items) => items.toSorted().join('') }))).toEqual(['valid']);
  expect(
    verdicts(replicated({ update: put, show: (items) => Object.fromEntries(items.map((key) => [key, 'y'])) })),
  ).toEqual(['valid']);
  expect(verdicts(replicated({ show: (items) => new Set(items) }))).toEqual(['valid']);
});

test('texts in different orders have not converged', () => {
  const failure = run(replicated({ update: insert, show: (items) => items.join('') }), { seed: 1 });
  expect(failure.violations).toMatchObject([
    { property: 'convergence', message: expect.stringContaining('still differ') },
  ]);
});

test('an acknowledged update that a crash lost is found, and shrinks to those and one read of each replica', () => {
  const protocol = replicated({ syncs: false });
  const failure = runs(protocol, 5).find(({ verdict }) => verdict === 'invalid');
  const { violations, schedule } = shrink(protocol, failure);
  expect(violations[0].message).toMatch(/add \d+, .* is missing from every replica/);
  expect(schedule.map((step) => step.do)).toEqual([
    'request',
    'crash',
    'restart',
    ...Array(3).fill('request'),
    'settle',
  ]);
});

test('slow convergence is waited out', () => {
  expect(verdicts(replicated({ gossipsFromMs: 400_000 }), 2)).toEqual(['valid']);
});

test('a rule of your own decides, and one that gives no answer is bad input', () => {
  const show = (items) => ({ all: items.toSorted() });
  expect(verdicts(replicated({ show, includes: ({ all }, { value }) => all.includes(value) }))).toEqual(['valid']);
  expect(verdicts(replicated({ show, includes: () => false }), 1)).toEqual(['invalid']);
  expect(() => verdicts(replicated({ includes: () => 1 }))).toThrow(/"includes" .* returned 1/);
  expect(() => convergenceWorkload({ include: () => true })).toThrow(/includes/);
});

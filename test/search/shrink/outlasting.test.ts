// A lost update is a violation only after a healed phase. Its shrunk run must still show the cause, and blame no fix.
import { clientWorkload, convergenceWorkload, defineProtocol, replay, shrink } from 'squall-sim';
import { expect, test } from 'vitest';

/** A grow-only set that is gossiped whole. A node that has restarted ignores gossip for `deafMs`. */
function gossiped(workload, { syncs = true, merges = true, deafMs = 0 } = {}) {
  const keep = (state, items, context) => {
    state.items = [...new Set([...state.items, ...items])];
    context.write('items', state.items);
    if (syncs) context.sync();
  };
  const actor = {
    start(context) {
      const hearsFromMs = context.now() > 0 ? context.now() + deafMs : 0;
      context.setTimer('gossip', 3000);
      return { items: context.read('items') ?? [], hearsFromMs };
    },
    timer(state, _name, context) {
      context.broadcast('nodes', { type: 'items', items: [...state.items] });
      context.setTimer('gossip', 3000);
    },
    message(state, { items }, _from, context) {
      if (merges && context.now() >= state.hearsFromMs) keep(state, items, context);
    },
    request(state, { id, f, value }, context) {
      if (f === 'add') keep(state, [value], context);
      context.reply(id, 'ok', f === 'add' ? value : [...state.items]);
    },
  };
  return defineProtocol({ name: 'gossiped', roles: { nodes: { count: 2, actor } }, workload });
}

const SET = clientWorkload({ model: 'set' });
const add = (node, value) => ({ do: 'request', node, f: 'add', value });
const read = (node) => ({ do: 'request', node, f: 'read' });
const crash = (node) => [
  { do: 'crash', node },
  { do: 'restart', node },
];
const CONFIRM = { do: 'settle', confirms: true };
const linesOf = ({ schedule }) => schedule.map((step) => step.f ?? step.do);

test('a lost element shrinks to the add, the crash and one read, and the fix passes', () => {
  const flawed = gossiped(SET, { syncs: false });
  const long = replay(flawed, [add('n1', 1), ...crash('n1'), { do: 'settle' }]);
  const shrunk = shrink(flawed, long);
  expect(long.steps).toBeGreaterThan(300);
  expect([shrunk.steps, linesOf(shrunk)]).toEqual([4, ['add', 'crash', 'restart', 'read', 'settle']]);
  expect(shrunk.violations).toMatchObject([
    { property: 'lost-elements', message: expect.stringContaining('did not mend') },
  ]);
  expect(replay(flawed, shrunk).fingerprint).toBe(shrunk.fingerprint);
  expect(replay(gossiped(SET), shrunk).verdict).toBe('valid');
});

test.each([
  ['set', SET],
  ['convergence', convergenceWorkload()],
])('the message that a replica ignores stays in the shrunk run of a %s workload', (_, workload) => {
  const flawed = gossiped(workload, { merges: false });
  const shrunk = shrink(flawed, [add('n1', 1), add('n2', 2), { do: 'settle' }]);
  expect(shrunk.steps).toBeLessThanOrEqual(5);
  expect(linesOf(shrunk).join(' ')).toMatch(/add .*deliver .*read settle/);
  expect(replay(gossiped(workload), shrunk).verdict).toBe('valid');
});

test.each([
  ['set', SET],
  ['convergence', convergenceWorkload()],
])('a replica that is only behind, even past the deadline, breaks no %s workload', (_, workload) => {
  const { verdict, history } = replay(gossiped(workload, { deafMs: 450_000 }), [
    add('n1', 1),
    ...crash('n2'),
    read('n2'),
    CONFIRM,
  ]);
  expect([verdict, history.at(-1).f]).toEqual(['valid', 'deadline']);
});

test('a stale read is not blamed for another loss that the healed phase finds', () => {
  const steps = [add('n1', 1), ...crash('n1'), add('n1', 2), { do: 'timer', node: 'n2' }];
  const { violations, history } = replay(gossiped(convergenceWorkload(), { syncs: false }), [
    ...steps,
    read('n2'),
    CONFIRM,
  ]);
  expect(violations[0].message).toContain('missing from every replica');
  expect(history.at(-1).f).toBe('deadline');
});

test.each([90_000, 450_000])('a loss is not traded for a replica that is behind for %d ms', (deafMs) => {
  const flawed = gossiped(SET, { syncs: false, deafMs });
  const shrunk = shrink(flawed, [add('n1', 1), ...crash('n2'), read('n2'), ...crash('n1'), { do: 'settle' }]);
  expect(shrunk.violations).toMatchObject([{ property: 'lost-elements' }]);
  expect(shrunk.schedule).toContainEqual(expect.objectContaining({ do: 'crash', node: 'n1' }));
  expect(replay(gossiped(SET, { deafMs }), shrunk).verdict).toBe('valid');
});

import { describe, expect, test } from 'vitest';
import { fifoQueue } from '../../checkers/jepsen/queue.ts';
import { analyzeSetFull } from '../../checkers/jepsen/set-full.ts';
import { check } from '../../library/check.ts';

/** Operations one after another, each as [f, argument, result, outcome]. */
const serial = (...ops) =>
  ops
    .flatMap(([f, input = null, output = input, type = 'ok'], process) => [
      { process, type: 'invoke', f, value: input },
      { process, type, f, value: output },
    ])
    .map((line, time) => ({ ...line, time }));
const add = (value, type?) => ['add', value, value, type];
const read = (value) => ['read', null, value];
const put = (value) => ['enqueue', value];
const take = (value, type?) => ['dequeue', null, value, type];
const move = ['transfer', { from: 'a', to: 'b', amount: 1 }];

test.each([
  [undefined, [add(1), add(2, 'info'), read([1])], 'valid'],
  [undefined, [add(1), add(2), read([1, 3])], 'lost-elements unexpected-elements'],
  ['set', [add(1)], 'unknown'],
  [undefined, [add(1), read([]), read([1]), add(2)], 'valid'],
  [undefined, [add(1, 'info'), read([1]), add(2), read([2])], 'lost-elements'],
  ['set-full', [read([]), add(1)], 'unknown'],
  [undefined, [add(1), add(2, 'info'), add(-1, 'info'), read(3), read(0)], 'valid'],
  [undefined, [add(1), add(2, 'fail'), read(3)], 'counter-bounds'],
  [undefined, [add(2n ** 60n), add(1), read(2n ** 60n)], 'counter-bounds'],
  [
    undefined,
    [
      ['ADD', [7, 1]],
      ['ADD', [8, 2]],
      ['Read', [7, null], [7, 1]],
    ],
    'valid',
  ],
  [undefined, [read({ a: 2, b: 0 }), move, read({ a: 1, b: 1 })], 'valid'],
  [undefined, [read({ a: 2, b: 0 }), move, read({ a: 1, b: 0 }), read({ a: 3, b: -1 })], 'wrong-total negative-value'],
  ['bank', [read({ a: 2 }), read({ a: null }), read({ a: 2, z: 0 })], 'nil-balance unexpected-key'],
  [undefined, [put(1), put(2), take(2)], 'linearizability'],
  [undefined, [put(1), put(2), take(null, 'info'), take(2), take(null)], 'valid'],
  [undefined, [put(1), put(2), take(2), ['drain', null, [2, 1]]], 'valid'],
  ['total-queue', [put(1), put(1), take(1), take(3)], 'lost-elements unexpected-elements'],
  ['total-queue', [put(1), ['drain', null, null, 'info']], 'unknown'],
  [
    undefined,
    [
      ['generate', null, 1],
      ['generate', null, '1'],
    ],
    'valid',
  ],
  [
    undefined,
    [
      ['generate', null, [1]],
      ['generate', null, [1]],
    ],
    'duplicate-ids',
  ],
])('history %# under the model %s', (model, ops, expected) => {
  const { verdict, violations } = check(serial(...ops), { model });
  expect(violations.map(({ property }) => property).join(' ') || verdict).toBe(expected);
});

test.each([
  ['set', [add(null), read([])], /has no value/],
  ['set-full', [add(1), read(1)], /list or a set/],
  ['counter', [add(1), read(null)], /needs a number/],
  ['counter', [['incr', 1], read(0)], /no operation "incr"/],
  ['bank', [move, read(null)], /map from accounts/],
  ['queue', [put(null), take(null)], /has no value/],
  ['unique-ids', [['generate']], /no id/],
  [undefined, [add(1), add(2)], /set or counter/],
])('%s refuses what it may have misread (%#)', (model, ops, message) => {
  expect(() => check(serial(...ops), { model })).toThrow(message);
});

test('a bank takes its start, and may allow debts', () => {
  const history = serial(move, read({ a: -1, b: 3 }));
  expect(check(history, { negativeBalances: true }).verdict).toBe('valid');
  expect(check(history, { negativeBalances: true, initial: 5 }).verdict).toBe('invalid');
});

test('set-full gives its counts', () => {
  const sets = serial(add(1), add(2), read([2]), read([1]), add(3));
  const counts = { attemptCount: 3, stableCount: 1, lost: [2], stale: [1], neverRead: [3] };
  expect(analyzeSetFull(sets)).toMatchObject({ ...counts, stableDelays: [3] });
});

describe('the queue', () => {
  let state = 1;
  const below = (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };

  /** A correct queue, except that some dequeues answer at random. */
  function randomOperations(repeats) {
    const [ops, history, items, open] = [[], [], [], []];
    const [count, clients] = [3 + below(8), 2 + below(3)];
    while (ops.length < count || open.some(Boolean)) {
      const process = below(clients);
      const op = open[process];
      if (!op && ops.length < count) {
        const input = below(2) ? (repeats ? below(2) : ops.length) : null;
        const type = ['info', 'info', 'fail'][below(12)] ?? 'ok';
        open[process] = { f: input === null ? 'dequeue' : 'enqueue', input, type, invoke: history.length };
        ops.push(open[process]);
        history.push({ process, type: 'invoke', f: open[process].f, value: input });
      } else if (op && op.output === undefined) {
        op.output = op.input;
        if (op.type === 'fail' || (op.type === 'info' && below(2))) continue;
        if (op.f === 'enqueue') items.push(op.input);
        else op.output = below(12) ? (items.splice(below(3) ? 0 : below(3), 1)[0] ?? null) : below(count);
      } else if (op) {
        op.end = op.type === 'ok' ? history.length : Infinity;
        history.push({ process, type: op.type, f: op.f, value: op.output });
        open[process] = undefined;
      }
    }
    return { history, ops: ops.filter(({ type }) => type !== 'fail') };
  }

  const hasOrder = (ops, items) =>
    ops.every(({ type }) => type === 'info') ||
    ops.some((op) => {
      if (ops.some(({ end }) => end < op.invoke)) return false;
      const next = fifoQueue.step(items, { ...op, indeterminate: op.type === 'info' });
      return (
        next &&
        hasOrder(
          ops.filter((other) => other !== op),
          next,
        )
      );
    });

  test('agrees with brute force', () => {
    const cases = Number(process.env.SQUALL_CASES ?? 3000);
    let valid = 0;
    for (let at = 0; at < cases; at++) {
      const { history, ops } = randomOperations(at % 10 === 0);
      const expected = hasOrder(ops, []) ? 'valid' : 'invalid';
      if (check(history, { model: 'queue' }).verdict !== expected)
        expect.fail(`${JSON.stringify(history)} is ${expected}`);
      if (expected === 'valid') valid++;
    }
    expect(valid / cases).toBeGreaterThan(0.2);
    expect(valid / cases).toBeLessThan(0.9);
  }, 600_000);
});

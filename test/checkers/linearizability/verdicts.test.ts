import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkLinearizability } from '../../../checkers/linearizability/index.ts';
import { MODELS } from '../../../checkers/models/index.ts';
import { faultIn, firstFailure, operationsOf } from './brute-force.ts';
import { histories, play, WORKLOADS } from './histories.ts';

const line = (process, type, f, value = null) => ({ process, type, f, value });
const done = (f, input, output = input, process = 0) => [
  line(process, 'invoke', f, input),
  line(process, 'ok', f, output),
];
const write = (value) => done('write', value);
const read = (value) => done('read', null, value);
const ended = (type, f, value, process = 9) => [line(process, 'invoke', f, value), line(process, type, f, 'timed-out')];
const verdictOf = (history, options = {}) =>
  checkLinearizability(history, { model: 'cas-register', ...options }).verdict;

/** Any order of these overlapping calls gives another state, and none gives what the last call saw. */
const hopeless = {
  model: { initial: '', step: (state, { f, input }) => (f === 'add' ? `${state},${input}` : undefined) },
  history: [
    ...['invoke', 'ok'].flatMap((type) => Array.from({ length: 30 }, (_, at) => line(at, type, 'add', at))),
    ...done('look', null),
  ],
};

describe("Jepsen's semantics", () => {
  test.for([
    ['a failed write did not happen', [...ended('fail', 'write', 1), ...read(1)], 'invalid'],
    ['a failed cas says nothing of the state', [...write(1), ...ended('fail', 'cas', [1, 2]), ...read(1)], 'valid'],
    ['an info write may happen, with the value of its invocation', [...ended('info', 'write', 1), ...read(1)], 'valid'],
    ['an info write may never happen', [...ended('info', 'write', 1), ...read(null)], 'valid'],
    [
      'an info write happens at most once',
      [...ended('info', 'write', 1), ...read(1), ...write(2), ...read(1)],
      'invalid',
    ],
    ['an info write does not happen before it began', [...read(1), ...ended('info', 'write', 1)], 'invalid'],
    ['a write that never ends may happen', [line(9, 'invoke', 'write', 1), ...read(null), ...read(1)], 'valid'],
    ['a read of nil saw null', [...write(1), ...read(null)], 'invalid'],
    ['a process may go on after an info', [...ended('info', 'write', 1, 0), ...read(null), ...read(1)], 'valid'],
    ['facts are ignored', [line('nemesis', 'invoke', 'cut'), line(0, 'info', 'write', 1), ...read(null)], 'valid'],
  ])('%s', ([, history, verdict]) => expect(verdictOf(history)).toBe(verdict));

  test('a timed-out cas does not stand in for an identical one that succeeded', () => {
    const invocations = [line(1, 'invoke', 'cas', [0, 1]), line(2, 'invoke', 'cas', [0, 1])];
    const history = [...invocations, ...write(2), line(1, 'info', 'cas'), line(2, 'ok', 'cas')];
    expect(verdictOf(history, { initial: 0, strict: true })).toBe('valid');
  });

  test('a timed-out write that surfaces late breaks only the strict rule', () => {
    const history = [...ended('info', 'write', 1), ...read(null), ...read(1)];
    expect(checkLinearizability(history, { model: 'register' })).toMatchObject({ verdict: 'valid', order: [2, 0, 4] });
    const strictly = (lines) => checkLinearizability(lines, { model: 'register', strict: true }).violations;
    expect(strictly(history)).toMatchObject([{ property: 'strict-linearizability', operations: [4, 5] }]);
    expect(strictly([...history, ...read(2)])).toMatchObject([{ property: 'linearizability', operations: [6, 7] }]);
  });
});

describe('models', () => {
  const txn = (...actions) => done('txn', actions);
  test.for([
    ['cas-register', [...write(1), ...done('cas', [1, 2]), ...read(2)], [...write(1), ...done('cas', [0, 2])]],
    ['kv', [...done('put', 'a'), ...done('append', 'b'), ...done('get', null, 'ab')], done('get', null, 'a')],
    ['kv', [...done('get', null, ''), ...done('get', null, null)], [...done('put', 1), ...done('get', null, '1')]],
    ['mutex', [...done('acquire'), ...done('release'), ...done('acquire')], [...done('acquire'), ...done('acquire')]],
    ['multi-register', txn(['w', 'x', 1], ['r', 'x', 1], ['r', 'y', null]), txn(['write', 'x', 1], ['read', 'y', 1])],
  ])('%s', ([model, valid, invalid]) => {
    expect([verdictOf(valid, { model }), verdictOf(invalid, { model })]).toEqual(['valid', 'invalid']);
  });

  test.for([
    [{ a: [1], b: 2 }, { b: 2, a: [1] }, 'valid'],
    [new Set([1, 2]), new Set([2, 1]), 'valid'],
    [5n, 5, 'valid'],
    [1, '1', 'invalid'],
    [[1], '[1]', 'invalid'],
    [2n ** 53n + 1n, 2n ** 53n, 'invalid'],
    [false, null, 'invalid'],
  ])('a write of %o and a read of %o is %s, on the fast path and off it', ([written, seen, verdict]) => {
    for (const model of ['register', { ...MODELS.register }]) {
      expect(verdictOf([...write(written), ...read(seen)], { model })).toBe(verdict);
    }
  });

  test('the starting state can be set', () => {
    expect([verdictOf(read(0)), verdictOf(read(0), { initial: 0 })]).toEqual(['invalid', 'valid']);
  });
});

describe('keys', () => {
  test('the earliest failure of any key is reported, and a valid order spans all keys', () => {
    const workload = WORKLOADS['cas-register'];
    const agrees = (parts, picks, independent) => {
      const queues = parts.map((part, key) => part.map((op) => ({ ...op, key, process: `${key}:${op.process}` })));
      const history = [...picks.flatMap((pick) => queues[pick].splice(0, 1)), ...queues.flat()];
      const operations = operationsOf(history, false);
      const ofKey = (key) => operations.filter(({ invoke }) => history[invoke].key === key);
      const failure = Math.min(...parts.map((_, key) => firstFailure(ofKey(key), workload.model)));
      const tuples = history.map(({ key, value, ...rest }) => ({ ...rest, value: [key, value] }));
      const { order, explanation } = checkLinearizability(independent ? tuples : history, {
        model: 'cas-register',
        independent,
      });
      expect(explanation?.culprit.complete ?? Infinity).toBe(failure);
      expect(explanation?.key).toBe(history[failure]?.key);
      if (!order) return;
      const keyed = operations.map((op) => ({ ...op, call: { ...op.call, key: history[op.invoke].key } }));
      const step = (state, call) => {
        const next = workload.model.step(state[call.key], call);
        return next === undefined ? next : state.with(call.key, next);
      };
      expect(faultIn(order, keyed, { initial: [null, null, null], step })).toBeUndefined();
    };
    const parts = fc.array(histories(workload, 24), { minLength: 3, maxLength: 3 });
    const picks = fc.array(fc.nat(2), { minLength: 40, maxLength: 60 });
    fc.assert(fc.property(parts, picks, fc.boolean(), agrees), { numRuns: 200, seed: 1 });
  });

  test('a key that is too hard does not hide the failure of another', () => {
    const history = [...hopeless.history, ...done('look', null).map((op) => ({ ...op, key: 'easy' }))];
    const { explanation } = checkLinearizability(history, { model: hopeless.model, maxSteps: 1e6 });
    expect(explanation.key).toBe('easy');
  });

  test('tuples are refused until it is said whether they are', () => {
    const history = [...write([1, 5]), ...write([2, 6]), ...done('read', [1, null], [1, 5])];
    expect(() => verdictOf(history)).toThrow(/entry 1: .*--independent/);
    expect([true, false].map((independent) => verdictOf(history, { independent }))).toEqual(['valid', 'invalid']);
  });
});

describe('long and wide histories', () => {
  const [moves] = fc.sample(fc.array(fc.noBias(fc.nat(2 ** 30)), { minLength: 3000, maxLength: 3000 }), {
    seed: 1,
    numRuns: 1,
  });

  test.for([
    ['cas-register', 100],
    ['cas-register of unique values', 500],
    ['kv of unique appends', 10],
    ['mutex', 100],
  ])('%s with %i clients gives an order that works, and then finds a lie', ([name, clients]) => {
    const { model } = WORKLOADS[name];
    const history = play(WORKLOADS[name], { clients, losses: 1, lies: 0, moves });
    const { order } = checkLinearizability(history, { model, maxSteps: 1e8 });
    expect(faultIn(order, operationsOf(history, false), model)).toBeUndefined();
    if (name === 'mutex') return;
    const lie = done(model.operations[0], null, 'never written', 'liar');
    const { explanation } = checkLinearizability([...history, ...lie], { model, maxSteps: 1e8 });
    expect(explanation.culprit.invoke).toBe(history.length);
  });

  test('a timed-out write is not counted twice, however far apart its uses are', () => {
    const filler = Array.from({ length: 1000 }, (_, at) => write(2 + (at % 2))).flat();
    const history = (times) => [
      ...Array.from({ length: times }, () => ended('info', 'write', 1)).flat(),
      ...read(1),
      ...filler,
      ...read(1),
    ];
    expect([verdictOf(history(1)), verdictOf(history(2))]).toEqual(['invalid', 'valid']);
  });
});

describe('limits', () => {
  test.for([
    [{ maxSteps: 10_000 }, 'the search reached its limit of 10000 steps'],
    [{ timeoutMs: 20 }, 'the search reached its time limit'],
    [{ maxMegabytes: 1 }, 'the search reached its memory limit of 1 MB'],
  ])('%o gives unknown', ([limit, reason]) => {
    const judgement = checkLinearizability(hopeless.history, { model: hopeless.model, ...limit });
    expect(judgement).toEqual({ verdict: 'unknown', violations: [], reason });
  });
});

describe('bad input', () => {
  test.for([
    [[line(0, 'ok', 'read')], /^entry 1: process 0 has no invocation of "read"/],
    [[line(0, 'invoke', 'read'), line(0, 'ok', 'write')], /^entry 2: .*it has "read" open, at entry 1/],
    [[line(0, 'invoke', 'read'), line(0, 'invoke', 'read')], /^entry 2: process 0 invokes again .* entry 1/],
    [[line(0, 'invoke', 'read'), line(0, 'okay', 'read')], /^entry 2: the type "okay"/],
    [[...read(1), ...ended('fail', 'add', 1)], /^entry 3: the model cas-register has no operation "add"/],
    [done('cas', 1), /^entry 1: a cas needs the value \[from, to\]/],
    [read(1).map((op, key) => ({ ...op, key })), /^entry 2: this completion has the key 1/],
    [write(1), /^entry 1: --independent needs the value \[key, value\], not 1/, { independent: true }],
    [[], /There is no model "stack"/, { model: 'stack' }],
    [[], /--initial must be "locked" or "unlocked"/, { model: 'mutex', initial: 0 }],
  ])('%# is refused', ([history, message, options]) => expect(() => verdictOf(history, options)).toThrow(message));
});

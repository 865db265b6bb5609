// Histories from a store that is mostly right, so that they are either valid or only just invalid.
import fc from 'fast-check';
import { meets, OPERATORS } from '../../../checkers/models/conditional-register.ts';
import { MODELS } from '../../../checkers/models/index.ts';

const queue = {
  initial: [],
  step(state, { f, input, output, indeterminate }) {
    if (f === 'push') return [...state, input];
    const agrees = indeterminate || (state[0] ?? null) === output;
    return agrees ? (f === 'pop' ? state.slice(1) : state) : undefined;
  },
  readOnly: ({ f }) => f === 'peek',
};

const ask = (f, value = null) => ({ f, value });
const registerCall = (f, a, b) => [ask('read'), ask('write', a), ask('cas', [a, b])][f % 3];
const readsBack = (state, { f, value }) => (f === 'read' || f === 'get' ? state : value);
const registers = { model: MODELS['cas-register'], request: registerCall, answer: readsBack };
const kv = { model: MODELS.kv, answer: readsBack };

function transact(state, { value }) {
  const held = { ...state };
  return value.map(([kind, name, written]) => {
    if (kind[0] === 'w') held[name] = written;
    return [kind, name, held[name] ?? null];
  });
}

/** `request` makes a call from three small numbers, a unique one and a recent state; `answer` gives its result. */
export const WORKLOADS = {
  register: { ...registers, model: MODELS.register, request: (f, a) => registerCall(f % 2, a, a) },
  'cas-register': registers,
  'cas-register of two values': { ...registers, request: (f, a, b) => registerCall(f, a % 2, b % 2) },
  'cas-register of unique values': {
    ...registers,
    request: (f, a, _, id, state) => registerCall(f, f % 3 === 1 ? id : a === 0 ? id + (f % 4) - 2 : state, id),
  },
  "cas-register as a user's model": { ...registers, model: { ...MODELS['cas-register'] } },
  'cas-register without readOnly': { ...registers, model: { ...MODELS['cas-register'], readOnly: undefined } },
  kv: { ...kv, request: (f, a) => [ask('get'), ask('append', 'ab'.slice(a)), ask('put', 'ab'.slice(a))][(f % 5) % 3] },
  'kv of unique appends': {
    ...kv,
    request: (f, _, __, id) => [ask('get'), ask('append', `${id},`), ask('put', `${id},`)][(f % 5) % 3],
  },
  'kv without appends': {
    ...kv,
    request: (f, a) => (f % 2 ? ask('get') : ask('put', ['', null, 7, 'a'][a + (f % 4) / 2])),
  },
  'kv of mixed values': { ...kv, request: (f, a) => [ask('get'), ask('append', '1'), ask('put', a)][f % 3] },
  'conditional-register': {
    model: MODELS['conditional-register'],
    request: (f, a, b) => (f % 5 < 3 ? registerCall(f % 2, a, b) : ask('compare-and-set', [OPERATORS[f % 6], a, b])),
    answer: (state, call) => (call.f === 'compare-and-set' ? meets(state, call.value) : readsBack(state, call)),
  },
  mutex: { model: MODELS.mutex, request: (f) => ask(f % 2 ? 'acquire' : 'release'), answer: () => null },
  'multi-register': {
    model: MODELS['multi-register'],
    request: (f, a, b) =>
      ask('txn', [f % 2 ? ['read', 'xy'[a % 2], null] : ['write', 'x', a], f % 3 ? ['r', 'x', null] : ['w', 'y', b]]),
    answer: transact,
  },
  'multi-register of many registers': {
    model: MODELS['multi-register'],
    request: (f, a, b, id) =>
      ask('txn', [f % 2 ? ['r', a + (id >> 3), null] : ['w', a + (id >> 3), id], f % 3 ? ['r', b, null] : ['w', b, a]]),
    answer: transact,
  },
  'a counter, whose updates commute': {
    model: {
      initial: 0,
      step: (state, { f, input, output, indeterminate }) =>
        f === 'add' ? state + input : indeterminate || output === state ? state : undefined,
      readOnly: ({ f }) => f === 'read',
    },
    request: (f, a) => (f % 3 ? ask('add', 2 * a - 1) : ask('read')),
    answer: readsBack,
  },
  queue: {
    model: queue,
    request: (f, a) => [ask('push', a), ask('pop'), ask('peek')][(f % 4) % 3],
    answer: (state, { f, value }) => (f === 'push' ? value : (state[0] ?? null)),
  },
};

/** Each number is one move of one client, so that fast-check can shrink a history move by move. */
export function histories(workload, mostMoves) {
  const moves = fc.array(fc.nat(2 ** 30), { minLength: mostMoves / 2, maxLength: mostMoves, size: 'max' });
  return fc
    .noBias(
      fc.record({
        clients: fc.integer({ min: 1, max: 7 }),
        losses: fc.nat(5),
        lies: fc.integer({ min: 0, max: 8 }),
        moves,
      }),
    )
    .map((script) => play(workload, script));
}

export function play({ model, request, answer }, { clients, losses, lies, moves }) {
  const history = [];
  const states = [model.initial];
  const open = [];
  const late = [];
  const apply = (call, state) => {
    const next = model.step(state, { f: call.f, input: call.value, output: undefined, indeterminate: true });
    if (next !== undefined) states.push(next);
    return next === undefined ? { type: 'fail' } : { type: 'ok', value: answer(state, call) };
  };
  for (let move of moves) {
    const draw = (count) => {
      const drawn = move % count;
      move = Math.floor(move / count);
      return drawn;
    };
    const process = draw(clients);
    const call = open[process];
    if (!call) {
      open[process] = { process, ...request(draw(60), draw(3), draw(3), history.length, states.at(-1)) };
      history.push({ ...open[process], type: 'invoke' });
    } else if (call.type) {
      history.push(call);
      open[process] = undefined;
    } else if (draw(10) < losses) {
      const fate = draw(3);
      if (fate === 0) apply(call, states.at(-1));
      if (fate === 1) late.push(call);
      open[process] = { ...call, type: 'info' };
    } else {
      if (late.length > 0 && draw(2) === 0) apply(late.shift(), states.at(-1));
      const state = draw(8) < lies ? states[draw(states.length)] : states.at(-1);
      open[process] = { ...call, ...apply(call, state) };
    }
  }
  return history;
}

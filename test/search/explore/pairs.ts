import { clientWorkload } from '../../../protocols/workloads/clients.ts';
import { defineProtocol } from '../../../sim/index.ts';
import { createExperiment } from '../../../trial/experiment.ts';

const one = (actor, rest = {}) => ({ count: 1, actor, ...rest });
const onStart = (act, handlers = {}) => ({
  start(context) {
    act(context);
    return { seen: [] };
  },
  ...handlers,
});
/** Keeps the first three things that happen to it. */
const note = (state, what) => void (state.seen.length < 3 && state.seen.push(what));
const witness = (act = (_context) => {}) =>
  onStart(act, { message: (state, { type }) => note(state, type), timer: note });
const never = (isBad) => ({ order: ({ witnesses }) => !isBad(witnesses[0].state?.seen.join(' ') ?? '') });
const sending = (...types) => onStart((context) => types.map((type) => context.send('w1', { type })));

/**
 * Small protocols that each rely on one assumption. With `fixed`, a protocol is right where `holds` is true of the
 * faults and links, and wrong elsewhere. Without it, it is wrong everywhere.
 */
export const PAIRS = {
  'no repeats': {
    holds: (has) => !has('duplicate'),
    build: (fixed) => ({
      roles: { senders: one(fixed ? sending('pay') : sending('pay', 'pay')), witnesses: one(witness()) },
      invariants: never((seen) => seen === 'pay pay'),
    }),
  },
  'no gaps': {
    holds: (has, isOrdered) => !has('drop') && !has('partition') && (isOrdered || !(has('delay') || has('clog'))),
    build: (fixed) => ({
      roles: {
        senders: one(
          onStart((context) => [context.send('w1', { type: fixed ? 'open' : 'use' }), context.setTimer('next', 20)], {
            timer: (_state, _name, context) => context.send('w1', { type: 'use' }),
          }),
        ),
        witnesses: one(witness()),
      },
      invariants: never((seen) => seen.startsWith('use')),
    }),
  },
  'an answer before the timeout': {
    holds: (has) => !['drop', 'partition', 'delay', 'clog', 'pause'].some(has),
    build: (fixed) => ({
      roles: {
        echoes: one(
          onStart(() => {}, { message: (_state, _ping, from, context) => context.send(from, { type: 'pong' }) }),
        ),
        witnesses: one(
          witness((context) => [context.setTimer('late', fixed ? 30 : 1), context.send('e1', { type: 'ping' })]),
        ),
      },
      invariants: never((seen) => seen.startsWith('late')),
    }),
  },
  'a timer that was due before a message was sent': {
    holds: (has) => !has('clock'),
    build: (fixed) => ({
      roles: {
        senders: one(
          onStart((context) => context.setTimer('wait', 1), {
            timer: (_state, name, context) =>
              name === 'wait' ? context.setTimer('send', fixed ? 60 : 20) : context.send('w1', { type: 'go' }),
          }),
        ),
        witnesses: one(witness((context) => context.setTimer('ready', 50))),
      },
      invariants: never((seen) => seen.startsWith('go')),
    }),
  },
  'timers whose ranges touch': {
    holds: () => true,
    build: (fixed) => ({
      roles: {
        witnesses: one(
          witness((context) => [context.setTimer('a', 10, fixed ? 20 : 30), context.setTimer('b', 20, 40)]),
        ),
      },
      invariants: never((seen) => seen.startsWith('b')),
    }),
  },
  'a lease that ends before its successor starts': {
    holds: (has) => !has('pause') && !has('clock'),
    build: (fixed) => ({
      roles: {
        holders: one(
          onStart((context) => context.setTimer('take', 10), {
            timer: (state, name, context) =>
              name === 'take' ? context.setTimer('end', fixed ? 30 : 50) : note(state, name),
          }),
        ),
        witnesses: one(witness((context) => context.setTimer('start', 50))),
      },
      invariants: { alone: ({ holders, witnesses }) => holders[0].state.seen.length >= witnesses[0].state.seen.length },
    }),
  },
};

/** A primary that copies each write to a backup, which serves reads. Unless `fixed`, it answers before the copy is made. */
export function backedUp(fixed, workload = {}) {
  const actor = {
    start: () => ({ value: null }),
    request(state, { id, f, value }, context) {
      if (context.self === 'n2' && f === 'read') return context.reply(id, 'ok', state.value);
      context.send('n2', { type: f, id, value });
      if (!fixed && f === 'write') context.reply(id, 'ok');
    },
    message(state, { type, id, value }, _from, context) {
      if (type === 'write') state.value = value;
      context.reply(id, 'ok', state.value);
    },
  };
  const next = ({ random, serial }) => (random.chance(0.5) ? { f: 'read' } : { f: 'write', value: serial });
  return {
    roles: { nodes: { count: 2, actor } },
    workload: clientWorkload({ next, model: 'register', clients: 2, ...workload }),
  };
}

export function under(faults, system) {
  return createExperiment(defineProtocol({ name: 'own', ...system }), { faults: { only: faults } });
}

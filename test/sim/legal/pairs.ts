// Protocols that are right only under their assumptions. Each has a bug unless it is `fixed`.
import { clientWorkload, defineProtocol, defineWorkload } from '../../../index.ts';

const pair = (name, system) => defineProtocol({ name, options: { fixed: false }, build: ({ fixed }) => system(fixed) });
const verdict = (property, holds) =>
  holds ? { verdict: 'valid', violations: [] } : { verdict: 'invalid', violations: [{ property, message: 'broken' }] };
const fewRequests = (node, more = {}) =>
  defineWorkload({
    drive(clients) {
      if (clients.healed) return;
      for (let value = 1; value <= 5; value++) {
        clients.after(clients.random.below(300), () => clients.request(node, { f: 'put', value }));
      }
    },
    ...more,
  });

/** Needs order and no loss. The bug skips a number. */
export const counting = (links?) =>
  pair('counting', (fixed) => ({
    links,
    roles: {
      talkers: {
        count: 1,
        actor: {
          start: () => ({ next: 0 }),
          request(state, { id }, context) {
            state.next += fixed || state.next < 2 ? 1 : 2;
            context.broadcast('listeners', { type: state.next % 2 ? 'odd' : 'even', n: state.next });
            context.reply(id, 'ok');
          },
        },
      },
      listeners: {
        count: 2,
        actor: {
          start: () => ({ last: 0, gap: false }),
          message(state, { n }) {
            state.gap ||= n !== state.last + 1 && n !== state.last;
            state.last = n;
          },
        },
      },
    },
    workload: fewRequests('t1'),
    invariants: { gapless: ({ listeners }) => listeners.every(({ state }) => !state.gap) },
  }));

/** Needs only that a node's timers fire in order. The bug forgets to set one of them again. */
export const staged = pair('staged', (fixed) => ({
  roles: {
    nodes: {
      count: 1,
      actor: {
        start: () => ({ asked: 0, prepared: 0, done: 0 }),
        request(state, { id }, context) {
          context.setTimer('finish', 40, 60);
          if (++state.asked < 3 || fixed) context.setTimer('prepare', 5, 30);
          context.reply(id, 'ok');
        },
        timer(state, name) {
          state[name === 'prepare' ? 'prepared' : 'done'] = state.asked;
        },
      },
    },
  },
  workload: fewRequests('n1'),
  invariants: { 'prepared-first': ({ nodes }) => nodes.every(({ state }) => state.done <= state.prepared) },
}));

/** Needs a round trip of under 30 ms. The bug ignores every third ping. */
export const watchdog = pair('watchdog', (fixed) => ({
  roles: {
    watchers: {
      count: 2,
      actor: {
        start(context) {
          context.setTimer('ping', 40, 80);
          return { pings: 0, alarm: false };
        },
        timer(state, name, context) {
          state.alarm = name === 'alarm';
          context.send('s1', { type: 'ping', n: ++state.pings });
          context.setTimer('alarm', 30);
        },
        message(state, { n }, _from, context) {
          if (n !== state.pings) return;
          context.cancelTimer('alarm');
          context.setTimer('ping', 40, 80);
        },
      },
    },
    servers: {
      count: 1,
      immune: true,
      actor: {
        start: () => ({}),
        message: (_state, { n }, from, context) => void ((fixed || n % 3) && context.send(from, { type: 'pong', n })),
      },
    },
  },
  invariants: { quiet: ({ watchers }) => watchers.every(({ state }) => !state.alarm) },
}));

const copied = (history) => {
  const holds = (value) => history.some(({ f, value: held }) => f === 'copy' && held === value);
  return verdict(
    'copied',
    history.every(({ type, value }) => type !== 'ok' || holds(value)),
  );
};

/** Its checker is about how the run ends, and needs no loss. The bug never copies the value 3. */
export const copying = (workload = fewRequests('p1', { checkers: [copied] })) =>
  pair('copying', (fixed) => ({
    roles: {
      primaries: {
        count: 1,
        actor: {
          start: () => ({}),
          request(_state, { id, value }, context) {
            if (fixed || value !== 3) context.send('b1', { type: 'copy', value });
            context.reply(id, 'ok');
          },
        },
      },
      backups: {
        count: 1,
        actor: { start: () => ({}), message: (_state, { value }, _from, context) => context.record('copy', value) },
      },
    },
    workload,
  }));

export const copyingForClients = copying(
  clientWorkload({ next: ({ serial }) => ({ f: 'put', value: serial }), checkers: [copied] }),
);

/** Needs clients to wait their 200 ms. The bug answers some requests after 250 ms. */
export const answering = pair('answering', (fixed) => ({
  roles: {
    nodes: {
      count: 1,
      actor: {
        start: () => ({}),
        request: (_state, { id }, context) => context.setTimer(`${id}`, fixed || id % 4 < 3 ? 20 : 250),
        timer: (_state, id, context) => context.reply(Number(id), 'ok'),
      },
    },
  },
  workload: clientWorkload({
    next: () => ({ f: 'ask' }),
    patienceMs: 200,
    checkers: [(history) => verdict('answered', !history.some(({ error }) => error))],
  }),
}));

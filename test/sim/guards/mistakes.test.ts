import { describe, expect, test } from 'vitest';
import { following } from '../../../trial/experiment.ts';
import { replayTrial } from '../../../trial/trial.ts';
import { runTrial } from '../../support/trials.ts';
import { experimentOf, ticking, violationsOf } from './support.ts';

const FIRST_TICK = 'n1, at step 1, handling the timer tick';
const AFRESH = 'Make all state afresh in the start handler';

function complaintOf(handlers) {
  const [violation, ...others] = violationsOf(ticking(handlers));
  expect(others).toEqual([]);
  return violation;
}

describe('a global that the seed does not control', () => {
  const random = 'context.random(bound)';
  const now = 'context.now()';
  const timer = 'context.setTimer(name, ms)';

  test.each([
    ['Math.random', () => Math.random(), random],
    ['crypto.randomUUID', () => crypto.randomUUID(), random],
    ['crypto.getRandomValues', () => crypto.getRandomValues(new Uint8Array(1)), random],
    ['Date.now', () => Date.now(), now],
    ['new Date()', () => new Date(), now],
    ['Date', () => Date(), now],
    ['performance.now', () => performance.now(), now],
    ['process.hrtime', () => process.hrtime(), now],
    ['process.hrtime.bigint', () => process.hrtime.bigint(), now],
    ['setTimeout', () => setTimeout(() => {}), timer],
    ['setInterval', () => setInterval(() => {}), timer],
    ['setImmediate', () => setImmediate(() => {}), timer],
    ['queueMicrotask', () => queueMicrotask(() => {}), timer],
    ['process.nextTick', () => process.nextTick(() => {}), timer],
    ["a promise's then", () => void Promise.resolve().then(() => {}), timer],
  ])('%s is named', (name, call, mend) => {
    expect(complaintOf({ timer: call })).toMatchObject({
      property: 'determinism',
      message: `${FIRST_TICK}: called ${name}, which the seed does not control. Use ${mend}`,
      node: 'n1',
      step: 1,
      stack: expect.stringContaining('mistakes.test.ts'),
    });
  });

  test('is named although the handler catches the error', () => {
    const timer = () => {
      try {
        Math.random();
      } catch {}
    };
    expect(complaintOf({ timer }).message).toContain('called Math.random');
  });

  test('is put back, even after a handler throws', () => {
    const globals = () => [
      Math.random,
      Date,
      Date.now,
      setTimeout,
      process.nextTick,
      performance.now,
      Promise.prototype.then,
    ];
    const before = globals();
    expect(complaintOf({ timer: () => null.field }).message).toContain('threw TypeError');
    for (const [at, value] of globals().entries()) expect(value).toBe(before[at]);
  });
});

describe('a message changed after it was sent', () => {
  test('in the same handler', () => {
    const timer = (_state, _name, { send }) => {
      const message = { type: 'ping', count: 1 };
      send('n2', message);
      message.count++;
    };
    expect(complaintOf({ timer }).message).toBe(
      `${FIRST_TICK}: changed a message after it was sent. The ping of step 1 had not reached n2: message.count was 1 and is now 2. Send a copy, or replace the value rather than change it`,
    );
  });

  test.each([
    ['list', () => [], (items) => items.push(7)],
    ['Set', () => new Set(), (items) => items.add(7)],
  ])('through a %s of the state, while it is under way', (_kind, make, add) => {
    const experiment = ticking({
      start: () => ({ items: make(), hasSent: false }),
      timer(state, _name, context) {
        if (state.hasSent) add(state.items);
        else context.broadcast('nodes', { type: 'gossip', items: state.items });
        state.hasSent = true;
        context.setTimer('tick', 10);
      },
    });
    const tick = { do: 'timer', node: 'n1' };
    const deliver = (to) => ({ do: 'deliver', from: 'n1', to, type: 'gossip' });
    expect(replayTrial(following(experiment, true), [tick, deliver('n1'), tick]).violations[0].message).toMatch(
      /^n1, at step 4, .* The gossip of step 1 had not reached n2: message.items\[0\] was absent and is now 7\./,
    );
    expect(replayTrial(following(experiment, true), [tick, deliver('n1'), deliver('n2'), tick]).verdict).toBe('valid');
  });
});

describe('state that is not a node’s own', () => {
  test('shared between nodes is named, and the same way in every run', () => {
    const initial = { peers: new Map() };
    const experiment = ticking({ start: () => ({ ...initial }), timer: (state) => void state.peers.set('a', true) });
    for (const seed of ['1', '2', '3']) {
      expect(runTrial(experiment, seed).violations).toMatchObject([
        {
          property: 'determinism',
          message: `${FIRST_TICK}: changed state.peers, which is shared with the state of n2. ${AFRESH}`,
        },
      ]);
    }
  });

  test('adopted after the start is named', () => {
    const empty = [];
    const timer = (state, _name, context) => {
      if (state.log) state.log.push(1);
      state.log = empty;
      context.setTimer('tick', 10);
    };
    expect(complaintOf({ timer }).message).toContain(
      'n1, at step 3, handling the timer tick: changed state.log, which is shared',
    );
  });

  test('kept between runs is named', () => {
    const states = { n1: { ticks: 0 }, n2: { ticks: 0 } };
    expect(complaintOf({ start: ({ self }) => states[self], timer: (state) => void state.ticks++ }).message).toBe(
      `n1, at step 0, starting: state is kept from an earlier run, and has been changed. ${AFRESH}`,
    );
  });

  test('kept through a crash is named', () => {
    const states = { n1: { ticks: 0 }, n2: { ticks: 0 } };
    const experiment = ticking({ start: ({ self }) => states[self], timer: (state) => void state.ticks++ });
    const steps = ['timer', 'crash', 'restart'].map((step) => ({ do: step, node: 'n1' }));
    expect(replayTrial(experiment, steps).violations[0].message).toContain('state is kept from before its crash');
  });

  test('kept on the actor is named', () => {
    class Counter {
      start(context) {
        context.setTimer('tick', 10 + context.index);
      }
      timer() {
        this.ticks = 1;
      }
    }
    expect(violationsOf(experimentOf(new Counter()))[0].message).toBe(
      `${FIRST_TICK}: changed this, which is shared between all nodes with this actor and kept between runs. ${AFRESH}`,
    );
  });
});

test('a send to a node that does not exist is named', () => {
  expect(complaintOf({ timer: (_state, _name, { send }) => send('n9', { type: 'ping' }) }).message).toBe(
    `${FIRST_TICK}: sent a message to "n9", which does not exist. The nodes are n1, n2`,
  );
});

test('a handler that returns a promise is named, whatever it goes on to do', () => {
  const timer = async (_state, _name, context) => {
    await new Promise((resolve) => setTimeout(resolve));
    context.send('n2', { type: 'late' });
  };
  expect(complaintOf({ timer }).message).toContain(`${FIRST_TICK}: the handler returned a promise.`);
});

test('a context used after its handler is named', () => {
  const handlers = { start: (context) => ({ context }), timer: (state) => state.context.send('n2', { type: 'ping' }) };
  expect(complaintOf(handlers).message).toContain(
    `${FIRST_TICK}: called context.send after the handler that was given this context (n1, at step 0) had returned.`,
  );
});

test.each([
  ['setTimer', (context) => context.setTimer(100, 200), 'of type number. It takes a name'],
  ['reply', (context) => context.reply({ id: 0 }, 'ok'), "of type object. It takes the request's id"],
])('a wrong first argument of %s is named', (method, call, complaint) => {
  const { message } = complaintOf({ timer: (_state, _name, context) => call(context) });
  expect(message).toBe(`${FIRST_TICK}: gave context.${method} a first argument ${complaint}`);
});

test('a circular message is named', () => {
  const timer = (_state, _name, context) => {
    const message = { type: 'loop' };
    context.send('n2', Object.assign(message, { message }));
  };
  expect(complaintOf({ timer }).message).toContain('sent a message that contains itself');
});

test('an invariant or a checker that could never object is refused', () => {
  expect(() => ticking({}, { invariants: { late: async () => false } })).toThrow('"late" must be a function, and not');
  expect(() => violationsOf(ticking({}, { checkers: [() => false] }))).toThrow('A checker returned false.');
});

test.for([0, null, ['split'], { valid: false }, new Error('split')])(
  'an invariant that returns %j is refused',
  (answer) => {
    expect(() => violationsOf(ticking({}, { invariants: { vague: () => answer } }))).toThrow('"vague" returned');
  },
);

test('a slip in an invariant is an exception, and no breach of its property', () => {
  const [violation] = violationsOf(ticking({}, { invariants: { third: ({ nodes }) => nodes[2].state.fine } }));
  expect(violation).toMatchObject({ property: 'exception', stack: expect.stringContaining('mistakes.test.ts') });
});

test('an invariant that remembers earlier runs says so when it objects, and one that only reads a constant does not', () => {
  const seen = [];
  const limits = { most: 0 };
  const messageOf = (invariant) => violationsOf(ticking({}, { invariants: { invariant } })).at(-1).message;
  expect(messageOf(() => seen.push(1) < 3)).toContain('uses "seen", which changes and outlives the run');
  expect(messageOf(({ nodes }) => nodes.length <= limits.most)).toBe('after step 0, the invariant no longer holds');
});

import { describe, expect, test } from 'vitest';
import { explore } from '../../../search/explore/explore.ts';
import { replayTrial } from '../../../trial/trial.ts';
import { builtIn, own } from './support.ts';

const start = () => ({});
/** Tells the listeners its value. */
const teller = {
  start,
  request: (_state, { value }, context) => context.broadcast('listeners', { type: 'tell', value }),
};
const decider = { start, message: (_state, { value }, _from, context) => context.record('decide', value) };
const listening = (message, first = start) => own({ tellers: teller, listeners: { start: first, message } });

function expectFailure(exploration, property, steps) {
  expect(exploration).toMatchObject({ verdict: 'invalid', complete: true, steps });
  expect(exploration.violations[0].property).toBe(property);
}

function expectUnknown(exploration, reason) {
  expect(exploration).toMatchObject({ verdict: 'unknown', complete: false, reason: expect.stringMatching(reason) });
}

describe('the built-in protocols', () => {
  test.each([
    ['paxos-two-field', { ballots: 2 }],
    ['paxos-three-field+value-learner', { ballots: 3 }],
    ['paxos-tuple', { ballots: 1, crashes: 1 }],
    ['tpaxos', { ballots: 1 }],
    ['last-voting', { ballots: 1 }],
  ])('%s is valid within %o', async (name, bounds) => {
    expect(await explore(builtIn(name), bounds)).toMatchObject({ verdict: 'valid', complete: true, bounds });
  });

  test.each([
    ['paxos-two-field', {}, 19],
    ['paxos+vote-without-promise', {}, 24],
    ['tpaxos+reissue', {}, 8],
  ])('%s breaks agreement within %o, in %i steps that are all needed', async (name, bounds, steps) => {
    const exploration = await explore(builtIn(name), bounds);
    expectFailure(exploration, 'agreement', steps);
    exploration.schedule.forEach((_, at) => {
      const { violations } = replayTrial(builtIn(name), exploration.schedule.toSpliced(at, 1));
      expect(violations.map(({ property }) => property)).not.toContain('agreement');
    });
  });
});

describe('properties', () => {
  test('integrity', async () => {
    const experiment = own({ tellers: { count: 2, actor: teller }, listeners: decider });
    expectFailure(await explore(experiment), 'integrity', 4);
  });

  test('validity, even if the value is proposed later', async () => {
    const guesser = {
      start: (context) => context.setTimer('guess', 1e6),
      timer: (_state, _name, context) => context.record('decide', 'v1'),
    };
    expectFailure(await explore(own({ tellers: teller, listeners: guesser })), 'validity', 1);
  });

  test('an exception, in a start handler too', async () => {
    const fail = () => JSON.parse('');
    expectFailure(await explore(listening(fail)), 'exception', 2);
    expectFailure(await explore(listening(undefined, fail)), 'exception', 0);
  });

  test('an invariant, without a workload', async () => {
    const actor = {
      start(context) {
        context.setTimer('lead', 5, 10);
        return { leads: false };
      },
      timer: (state) => Object.assign(state, { leads: true }),
    };
    const invariants = { 'one-leader': ({ nodes }) => nodes.filter(({ state }) => state.leads).length < 2 };
    const exploration = await explore(own({ nodes: { count: 3, actor } }, { workload: undefined, invariants }));
    expectFailure(exploration, 'one-leader', 2);
    expect(exploration.checked).toEqual(['one-leader']);
  });

  test('a search in which nothing is decided has tested nothing', async () => {
    expect(await explore(listening(() => {}))).toMatchObject({ verdict: 'unknown', complete: true });
  });
});

describe('a node that seems silent', () => {
  const counting = (then) => ({
    start: () => ({ heard: 0 }),
    message(state, message, _from, context) {
      if (state.heard < 3 && ++state.heard === 3) then(message, context);
    },
  });

  test('may send after all', async () => {
    const listeners = counting((_message, context) => context.send('d1', { type: 'tell', value: 'made up' }));
    expectFailure(await explore(own({ tellers: teller, listeners, deciders: decider })), 'validity', 5);
  });

  test('may be read by an invariant', async () => {
    const invariants = { few: (nodes) => nodes.listeners[0].state.heard < 3 };
    expectFailure(await explore(own({ tellers: teller, listeners: counting(() => {}) }, { invariants })), 'few', 4);
  });

  test('may have no end of states', async () => {
    const message = (state, _message, _from, context) => ++state.heard === 70 && context.record('decide', 'made up');
    expectFailure(await explore(listening(message, () => ({ heard: 0 }))), 'validity', 71);
  });
});

describe('choices', () => {
  test('every combination of draws is tried, at the start too', async () => {
    const message = (state, { value }, _from, context) => {
      const isRare = state.luck === 2 && context.random(7) === 0 && context.random(50) === 31;
      context.record('decide', isRare ? 'made up' : value);
    };
    const exploration = await explore(listening(message, (context) => ({ luck: context.random(4) })));
    expectFailure(exploration, 'validity', 2);
    expect(exploration.schedule.flatMap(({ draws }) => draws ?? [])).toEqual([2, 0, 31]);
  });

  test('jitter adds no states, whether it is a range or a draw', async () => {
    const statesWith = async (setTimer) => {
      const request = (state, proposal, context) => {
        setTimer(context);
        teller.request(state, proposal, context);
      };
      const exploration = await explore(own({ tellers: { start, request }, listeners: decider }));
      expect(exploration.verdict).toBe('valid');
      return exploration.states;
    };
    const fixed = await statesWith((context) => context.setTimer('retry', 5));
    expect(await statesWith((context) => context.setTimer('retry', 5, 5000))).toBe(fixed);
    expect(await statesWith((context) => context.setTimer('retry', context.random(100)))).toBe(fixed);
  });

  test('a crash can fall between a send and a sync, and counts as a step', async () => {
    const actor = {
      start: (context) => ({ told: context.read('told') }),
      request(state, { value }, context) {
        context.write('told', state.told ?? value);
        context.broadcast('listeners', { type: 'tell', value: state.told ?? value });
        context.sync();
      },
    };
    const experiment = own({ tellers: actor, listeners: decider });
    expect((await explore(experiment)).verdict).toBe('valid');
    const exploration = await explore(experiment, { crashes: 1 });
    expectFailure(exploration, 'integrity', 6);
    expect(exploration.schedule[0]).toMatchObject({ do: 'request', crashAfter: 1 });
    const immune = own({ tellers: { count: 1, actor, immune: true }, listeners: decider });
    expect((await explore(immune, { crashes: 1 })).verdict).toBe('valid');
  });

  test('a handler sees the very objects that it left in its state', async () => {
    const NOTHING = {};
    const message = (state, { value }, _from, context) => {
      state.list[0] = value;
      context.record('decide', state.vote === NOTHING ? state.sameList[0] : 'made up');
    };
    const first = () => ((list) => ({ vote: NOTHING, list, sameList: list }))([]);
    expect((await explore(listening(message, first))).verdict).toBe('valid');
  });

  test("an actor's ballotOf bounds its state", async () => {
    const listeners = {
      start: () => ({ round: 0 }),
      message: (state, { value }, _from, context) => context.record('decide', ++state.round < 5 ? value : 'made up'),
      ballotOf: (state) => state.round,
    };
    const experiment = own({ tellers: teller, listeners });
    expect(await explore(experiment, { ballots: 4 })).toMatchObject({ verdict: 'valid', complete: true });
    expect((await explore(experiment, { ballots: 5 })).steps).toBe(6);
  });
});

describe('what cannot be covered is unknown', () => {
  const deciding = (first) => (state, message, from, context) => {
    first(state, context);
    decider.message(state, message, from, context);
  };
  let outside = 0;

  test.each([
    ['the clock', (_state, context) => context.now(), /l1 reads the clock/],
    ['a wide draw', (_state, context) => context.random(2 ** 32), /l1 draws from more/],
    ['a loop of draws', (_state, context) => Array.from({ length: 40 }, () => context.random(1)), /l1 draws from more/],
    ['a function', (state) => Object.assign(state, { start }), /holds a function/],
    ['a class', (state) => Object.assign(state, { seen: new WeakSet() }), /instance of WeakSet/],
    ['outside state', (state) => Object.assign(state, { id: outside++ }), /two runs|two different states/],
  ])('%s', async (_name, first, reason) => {
    expectUnknown(await explore(listening(deciding(first))), reason);
  });

  test('the clock, in a step that goes beyond the bounds', async () => {
    const timer = (_state, _name, context) => context.send('l1', { type: 'tell', ballot: context.now() < 5 ? 9 : 1 });
    const tellers = { ...teller, start: (context) => context.setTimer('tick', 10), timer };
    const experiment = own({ tellers, listeners: decider }, { ballotOf: ({ ballot }) => ballot });
    expectUnknown(await explore(experiment), /t1 reads the clock/);
  });

  test('but a confirmed violation counts, though it may not be the shortest', async () => {
    const message = (_state, _message, _from, context) => context.record('decide', `at ${context.now()}`);
    expect(await explore(listening(message))).toMatchObject({ verdict: 'invalid', complete: false, steps: 2 });
  });

  test('a violation that the engine does not confirm', async () => {
    const message = (_state, { value }, _from, context) => context.record('decide', context.now() ? value : 'made up');
    expectUnknown(await explore(listening(message)), /did not when it was replayed: l1 reads the clock/);
  });
});

describe('limits', () => {
  const halfQuorum = builtIn('paxos-three-field+half-quorum', { acceptors: 2 });

  test("depth counts the learners' steps too", async () => {
    expectFailure(await explore(halfQuorum, { ballots: 2, depth: 10 }), 'agreement', 10);
    const shallow = await explore(halfQuorum, { ballots: 2, depth: 9 });
    expectUnknown(shallow, /--depth/);
    expect(shallow.depth).toBe(9);
  });

  test('a depth that no schedule needs changes nothing', async () => {
    expect(await explore(builtIn('paxos'), { ballots: 1, depth: 50 })).toMatchObject({ verdict: 'valid' });
  });

  test('time and memory', async () => {
    expectUnknown(await explore(builtIn('tpaxos'), { timeoutMs: 20 }), /--timeout/);
    expectUnknown(await explore(builtIn('tpaxos'), { maxMegabytes: 1 }), /--max-memory/);
  });

  test('a handler that loops', async () => {
    const message = () => {
      for (;;);
    };
    expectUnknown(await explore(listening(message), { timeoutMs: 1 }), /may loop/);
    expect(Math.random()).toBeLessThan(1);
  });

  test('a signal', async () => {
    const controller = new AbortController();
    const onProgress = ({ depth }) => depth > 2 && controller.abort();
    const exploration = await explore(builtIn('tpaxos'), { signal: controller.signal, onProgress });
    expectUnknown(exploration, /interrupted/);
    expect(exploration.depth).toBeGreaterThan(2);
  });
});

test.each([
  [() => builtIn('paxos'), { operations: 2 }, /no client workload/],
  [() => builtIn('paxos'), { ballots: 0 }, /number of ballots/],
  [() => builtIn('paxos'), { crashes: 0.5 }, /number of crashes/],
  [() => builtIn('paxos'), { timeoutMs: NaN }, /time limit/],
  [() => listening(() => {}), { ballots: 2 }, /ballotOf/],
  [() => own({ nodes: { start } }, { workload: undefined }), {}, /nothing to check/],
  [() => own({ tellers: teller, listeners: decider }, { ballotOf: ({ vote }) => vote.ballot }), {}, /ballotOf threw/],
])('bad input %# is refused', async (experiment, options, message) => {
  const refusal = { name: 'InputError', message: expect.stringMatching(message) };
  await expect(explore(experiment(), options)).rejects.toMatchObject(refusal);
});

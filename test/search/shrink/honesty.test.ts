// In each protocol here, a shorter failure lies close by that is not the one given, or that could not happen.
import { expect, onTestFinished, test, vi } from 'vitest';
import { consensusWorkload } from '../../../protocols/workloads/consensus.ts';
import { shrinkSchedule } from '../../../search/shrink/index.ts';
import { defineProtocol } from '../../../sim/index.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { replayTrial } from '../../../trial/trial.ts';

const deliver = (type, ordinal = 1) => ({ do: 'deliver', from: 'n1', to: 'n2', type, ordinal });
const linesOf = ({ steps }) =>
  steps.map((step) => `${step.type ?? step.do}${step.do === 'deliver' ? step.ordinal : ''}`);

function pair(actor, rest = {}) {
  const invariants = { sound: ({ nodes }) => nodes.every(({ state }) => !state.broken) };
  return createExperiment(defineProtocol({ name: 'pair', roles: { nodes: { count: 2, actor } }, invariants, ...rest }));
}

/** n1 sends 1, 2, 3 and 4. n2 breaks at the fourth, and at anything out of turn. */
const COUNTER = {
  start(context) {
    if (context.self === 'n1') for (const n of [1, 2, 3, 4]) context.send('n2', { type: 'count', n });
    return { last: 0, broken: false };
  },
  message(state, { n }) {
    state.broken = n === 4 || n !== state.last + 1;
    state.last = n;
  },
};
const COUNTED = [1, 2, 3, 4].map((ordinal) => deliver('count', ordinal));

test('messages are lost and reordered only on a network that may do so', () => {
  expect(linesOf(shrinkSchedule(pair(COUNTER), COUNTED))).toHaveLength(1);
  const reliable = pair(COUNTER, { faults: ['crash'] });
  expect(linesOf(shrinkSchedule(reliable, COUNTED))).toEqual(['count1', 'count2', 'count3', 'count4']);
});

test('messages are repeated only on a network that may do so', () => {
  const actor = {
    start(context) {
      if (context.self === 'n1') context.send('n2', { type: 'ping' });
      return { pings: 0, broken: false };
    },
    message(state, { type }, from, context) {
      state.broken = type === 'ping' && ++state.pings === 3;
      context.send(from, { type: type === 'ping' ? 'pong' : 'ping' });
    },
  };
  const pong = (ordinal) => ({ ...deliver('pong', ordinal), from: 'n2', to: 'n1' });
  const steps = [deliver('ping'), pong(1), deliver('ping', 2), pong(2), deliver('ping', 3)];
  expect(linesOf(shrinkSchedule(pair(actor), steps))).toEqual(['ping1', 'ping1', 'ping1']);
  expect(linesOf(shrinkSchedule(pair(actor, { faults: ['delay', 'drop'] }), steps))).toHaveLength(5);
});

test('a timer outruns a message only on a network that may delay or lose it', () => {
  const actor = {
    start(context) {
      if (context.self === 'n1') context.send('n2', { type: 'beat' });
      else context.setTimer('silence', 100);
      return { broken: false };
    },
    message: (_state, _message, _from, context) => context.setTimer('silence', 100),
    timer(state) {
      state.broken = true;
    },
  };
  const steps = [deliver('beat'), { do: 'timer', node: 'n2' }];
  expect(linesOf(shrinkSchedule(pair(actor), steps))).toEqual(['timer']);
  expect(linesOf(shrinkSchedule(pair(actor, { faults: [] }), steps))).toEqual(['beat1', 'timer']);
});

test('an exception is not traded for another', () => {
  const actor = {
    ...COUNTER,
    message(state, { n }) {
      if (n !== ++state.last) throw new Error('out of turn');
      if (n === 3) throw new Error('three');
    },
  };
  const experiment = pair(actor);
  const { violations } = replayTrial(experiment, shrinkSchedule(experiment, COUNTED).steps);
  expect(violations[0].message).toContain('three');
});

test('a safety violation inside a healed phase that misses its goal needs no settle', () => {
  const actor = {
    start: () => ({}),
    request(_state, _request, context) {
      if (context.self === 'n1') context.record('decide', 'unasked');
    },
  };
  const experiment = pair(actor, { workload: consensusWorkload() });
  const steps = [{ do: 'settle' }];
  expect(replayTrial(experiment, steps).violations.map(({ property }) => property)).toEqual([
    'validity',
    'termination',
  ]);
  expect(linesOf(shrinkSchedule(experiment, steps))).toEqual(['request']);
});

test('a failure that comes and goes is refused, not saved', () => {
  let runs = 0;
  const experiment = pair(COUNTER, { invariants: { sound: ({ nodes }) => nodes[1].state.last === 0 || ++runs > 3 } });
  expect(() => shrinkSchedule(experiment, COUNTED)).toThrow(/fails on some replays of one schedule and not on others/);
});

test.each([0, 350, 1000])('a time limit of %d ms counts the first and last replays', (timeoutMs) => {
  let nowMs = 0;
  const actor = {
    start(context) {
      if (context.self === 'n1') nowMs += 100;
      return { asked: 0, broken: false };
    },
    request(state) {
      state.broken = ++state.asked === 30;
    },
  };
  const experiment = pair(actor);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  onTestFinished(() => clock.mockRestore());
  const { cutShort } = shrinkSchedule(experiment, Array(40).fill({ do: 'request', node: 'n1', f: 'go' }), {
    timeoutMs,
  });
  expect(cutShort).toBe('timeout');
  expect(nowMs).toBeLessThanOrEqual(timeoutMs + 100);
  expect(nowMs).toBeGreaterThan(timeoutMs - 300);
});

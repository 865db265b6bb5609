import { expect, test } from 'vitest';
import { shrinkSchedule } from '../../../search/shrink/index.ts';
import { createExperiment, following, lightly } from '../../../trial/experiment.ts';
import { builtInProtocol } from '../../../trial/load/load-protocol.ts';
import { searchSeed } from '../../../trial/sampling.ts';
import { runSeed } from '../../../trial/seed.ts';
import { fingerprintOf, replayTrial } from '../../../trial/trial.ts';
import { asUsersProtocol, runTrial } from '../../support/trials.ts';
import { ticking } from './support.ts';

const UNSAMPLED = 9;

const fingerprintsOf = (runs) => runs.map(fingerprintOf);

test.each(['paxos-three-field', 'paxos-tuple', 'raft'])('%s runs the same under light guards', (name) => {
  const plain = createExperiment(builtInProtocol(name));
  const guarded = createExperiment(asUsersProtocol(builtInProtocol(name)));
  for (const seed of ['1', '2', '3']) {
    const light = lightly(guarded, (experiment) => runSeed(experiment, seed));
    expect(fingerprintsOf(light)).toEqual(fingerprintsOf(runSeed(plain, seed)));
  }
});

const shared = [];

test.each([
  ['called Math.random', () => Math.random()],
  ['changed state.shared, which is', (state) => void state.shared.push(1)],
  ['called context.now after the handler', (state) => state.kept.now()],
  [
    'changed a message after it was sent',
    (state, context) => {
      context.send('n2', { type: 'log', log: state.log });
      state.log.push(1);
    },
  ],
])('a mistake made only in a seed outside the sample is named: %s', (complaint, mistake) => {
  let isDue = false;
  const experiment = ticking({
    start: (context) => ({ shared, log: [], kept: context }),
    timer: (state, _name, context) => (isDue ? mistake(state, context) : undefined),
  });
  expect(searchSeed(experiment, '1', 0)[0].violations).toEqual([]);
  isDue = true;
  expect(searchSeed(experiment, '2', UNSAMPLED)[0].violations[0].message).toContain(complaint);
  expect(shared).toEqual([]);
});

test('under light guards too, each receiver gets a message of its own', () => {
  const lengths = new Set();
  const experiment = ticking({
    timer: (_state, _name, { broadcast }) => broadcast('nodes', { type: 'log', log: [] }),
    message: (_state, { log }) => void lengths.add(log.push(1)),
  });
  expect(lightly(experiment, (light) => runTrial(light, '1')).violations).toEqual([]);
  expect([...lengths]).toEqual([1]);
});

test('a failure shrinks the same way with guards as without', () => {
  const flawed = builtInProtocol('paxos+double-count');
  const [plain, guarded] = [flawed, asUsersProtocol(flawed)].map((protocol) => createExperiment(protocol));
  let seed = 0;
  while (runTrial(plain, String(seed)).verdict !== 'invalid') seed++;
  const steps = [];
  runTrial(plain, String(seed), { schedule: (step) => steps.push(step) });
  const [expected, actual] = [plain, guarded].map((one) => shrinkSchedule(one, steps, { maxWork: 30_000 }));
  expect(actual).toEqual(expected);
});

test('a changed message makes a run suspect even if it never arrives', () => {
  const timer = (_state, _name, { send }) => {
    const message = { type: 'ping', count: 1 };
    send('n2', message);
    message.count++;
  };
  const experiment = following(ticking({ timer }), true);
  expect(lightly(experiment, (light) => replayTrial(light, [{ do: 'timer', node: 'n1' }]))).toBeUndefined();
});

test.each([
  ['a field', (message) => message.count++],
  ['a nested field', (message) => message.inner.at++],
  ['the sign of a zero', (message) => Object.assign(message, { count: -0 })],
  ['a new key', (message) => Object.assign(message, { more: undefined })],
  ['a lost key', (message) => Reflect.deleteProperty(message.inner, 'count')],
])('a change is noticed in a message whose shape is common: %s', (_what, change) => {
  let isDue = false;
  const timer = (_state, _name, { send }) => {
    const messages = Array.from({ length: 100 }, () => ({
      type: 'ping',
      count: 0,
      inner: { count: Number.NaN, at: 1 },
    }));
    for (const message of messages) send('n2', message);
    if (isDue) change(messages.at(-1));
  };
  const experiment = following(ticking({ timer }), true);
  const play = () => lightly(experiment, (light) => replayTrial(light, [{ do: 'timer', node: 'n1' }]));
  expect(play().violations).toEqual([]);
  isDue = true;
  expect(play()).toBeUndefined();
});

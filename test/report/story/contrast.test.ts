import { expect, test } from 'vitest';
import { traceSchedule } from '../../../cli/replay/trace-schedule.ts';
import { storyOf } from '../../../report/story/build.ts';
import { contrastOf } from '../../../report/story/contrast.ts';
import { contrastLines } from '../../../report/story/contrast-text.ts';
import { shrinkSchedule } from '../../../search/shrink/index.ts';
import { failingSchedule } from '../../../search/shrink/save-shrunk.ts';
import { defineProtocol } from '../../../sim/index.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { builtIn, FLAWS, failingSeed, known } from '../../support/failures.ts';

const contrast = (a, b, steps) => contrastOf(traceSchedule(a, steps).trace(), traceSchedule(b, steps).trace());

test('two-field parts from three-field where it counts a promise from the old ballot', () => {
  const { flawed, correct, steps } = known('paxos-two-field');
  expect(contrastLines(traceSchedule(flawed, steps), traceSchedule(correct, steps))).toEqual([
    'The two first differ at step 22, where p1 gets promise(no vote) from a1 [late: answers prepare(1)]:',
    '  paxos-two-field    acts on it: promisers=[a1]',
    '  paxos-three-field  ignores it',
  ]);
});

test('so does every failing seed, shrunk or not', () => {
  const [flawed, correct] = ['paxos-two-field', 'paxos-three-field'].map((name) => builtIn(name));
  for (let found = 0, seed = '0'; found < 6; found++) {
    seed = failingSeed(flawed, 'agreement', Number(seed) + 1);
    const whole = failingSchedule(flawed, seed);
    for (const steps of [whole, shrinkSchedule(flawed, whole, { maxWork: 30_000 }).steps]) {
      const step = storyOf(traceSchedule(correct, steps).trace()).steps[contrast(flawed, correct, steps).step];
      expect(step.message.type).toBe('promise');
      expect(step.message.payload.ballot).toBeLessThan(step.before.ballot);
      expect(step.after).toBe(step.before);
    }
  }
});

test.each(FLAWS)('$name differs from its correct protocol, in words that differ, and not from itself', ({ name }) => {
  const { flawed, correct, steps } = known(name);
  expect(contrast(flawed, flawed, steps)).toBeUndefined();
  const lines = contrastLines(...[flawed, correct].map((side) => ({ ...traceSchedule(side, steps), name: '§' })));
  const [, ours, theirs] = lines.join(' ').split('§');
  expect(ours.trim()).not.toBe(theirs.trim());
  expect(lines.filter((line) => line.length > 110)).toEqual([]);
});

function single(state, request) {
  const actor = { start: () => structuredClone(state), request };
  return createExperiment(defineProtocol({ name: 'single', roles: { nodes: { count: 1, actor } } }));
}
const ASK = [{ do: 'request', node: 'n1', f: 'go' }];
const sending = (message) => single({}, (_state, _request, context) => context.send('n1', message));
const setting = (before, after) => single(before, (state) => void Object.assign(state, after));
const doing = (effect) => single({}, (_state, _request, context) => effect(context));
const idle = doing(() => {});

test.each([
  ['a field more', sending({ type: 'm', a: 1 }), sending({ type: 'm', a: 1, b: 2 }), undefined],
  ['a longer tuple', sending(['m', 1]), sending(['m', 2, 1]), undefined],
  ['extra bookkeeping', setting({ a: 0 }, {}), setting({ a: 0, seen: 0 }, { seen: 1 }), undefined],
  ['a renamed field', setting({ a: 0 }, { a: 1 }), setting({ b: 0 }, { b: 1 }), undefined],
  ['another shape of state', setting({ a: [] }, { a: ['x'] }), setting({ a: {} }, { a: { x: 1 } }), undefined],
  ['another value sent', sending({ type: 'm', a: 1 }), sending({ type: 'm', a: 2, b: 2 }), 'payloads'],
  ['another type sent', sending({ type: 'm' }), sending({ type: 'n' }), 'sends'],
  ['a renamed field left alone', setting({ a: 0 }, { a: 1 }), setting({ b: 0 }, {}), 'reaction'],
  ['another value kept', setting({ a: 0 }, { a: 1 }), setting({ a: 0 }, { a: 2 }), 'state'],
  ['a fact', doing((context) => context.record('decide', 1)), idle, 'facts'],
  ['a timer', doing((context) => context.setTimer('t', 1)), idle, 'timers'],
  ['a sync', doing((context) => context.sync()), idle, 'disk'],
])('%s', (_name, a, b, aspect) => {
  expect(contrast(a, b, ASK)).toEqual(aspect && { step: 1, aspect });
  expect(contrast(b, a, ASK)).toEqual(aspect && { step: 1, aspect });
});

test('a run that ends sooner differs at the step that it lacks', () => {
  const [short, long] = [ASK, [...ASK, ...ASK]].map((steps) => traceSchedule(idle, steps));
  expect(contrastLines({ ...short, name: 'a' }, { ...long, name: 'b' })).toEqual([
    'The two first differ at step 2, where client 1 asks n1 to go:',
    '  a  does not come to it',
    '  b  takes that step',
  ]);
});

function sender(name, request) {
  const actor = { start: () => null, request: (_state, { id }, context) => request(context, id), message() {} };
  return createExperiment(
    defineProtocol({ name, roles: { nodes: { count: 2, actor } }, describe: ({ type }) => type }),
  );
}

const putting = (name, ...values) =>
  sender(name, (context) => {
    for (const value of values) context.send('n2', { type: 'put', value });
  });

test.each([
  [[1], [2], 'sends put with value=1', 'sends put with value=2'],
  [[1, 2], [1, 3], 'sends put with value=2', 'sends put with value=3'],
  [[2, 1], [1, 3], 'sends put with value=2', 'sends put with value=3'],
])('messages that read alike are told apart by the field that is hidden: %j and %j', (ours, theirs, first, second) => {
  const steps = [{ do: 'request', node: 'n1', process: 0, f: 'write' }];
  const [a, b] = [putting('a', ...ours), putting('b', ...theirs)].map((one) => traceSchedule(one, steps));
  expect(contrastLines(a, b).slice(1)).toEqual([`  a  ${first}`, `  b  ${second}`]);
});

import { expect, test } from 'vitest';
import { traceSchedule } from '../../../cli/replay/trace-schedule.ts';
import { clientWorkload } from '../../../protocols/workloads/clients.ts';
import { consensusWorkload } from '../../../protocols/workloads/consensus.ts';
import { storyOf } from '../../../report/story/build.ts';
import { storyLines } from '../../../report/story/layout.ts';
import { changesOf, changeText, describePayload } from '../../../report/story/values.ts';
import { defineProtocol } from '../../../sim/index.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { builtIn, FLAWS, known } from '../../support/failures.ts';
import { runTrial } from '../../support/trials.ts';

const payloadText = (type, payload) => describePayload(type, payload).text;

function tell(experiment, steps) {
  const { trace, violations } = traceSchedule(experiment, steps);
  return storyOf(trace(), violations);
}

function pair(actor, rest = {}) {
  return createExperiment(defineProtocol({ name: 'pair', roles: { nodes: { count: 2, actor } }, ...rest }));
}

const STORE = pair({
  start: () => ({ value: null }),
  request(_state, { id, value }, context) {
    context.send('n2', { type: 'put', value });
    context.reply(id, 'ok');
  },
  message(state, { value }, _from, context) {
    state.value = value;
    context.write('value', value);
  },
});
const ask = (value) => ({ do: 'request', node: 'n1', process: 0, f: 'write', value });
const put = (ordinal) => ({ do: 'deliver', from: 'n1', to: 'n2', type: 'put', ordinal });

test('a story says who sent what, what changed, and what the network did', () => {
  const faults = [
    { do: 'partition', sides: [['n1'], ['n2']] },
    ask('c'),
    { do: 'heal' },
    { do: 'crash', node: 'n2' },
    { do: 'restart', node: 'n2' },
  ];
  expect(storyLines(tell(STORE, [ask('a'), ask('b'), put(2), put(1), put(2), ...faults]))).toEqual([
    ' 1  client 0 asks n1 to write a    tells client 0: write ok, a; sends put(value: a) to n2',
    ' 2  client 0 asks n1 to write b    tells client 0: write ok, b; sends put(value: b) to n2',
    ' 3  n2 gets put(value: b) from n1  value=b',
    ' 4  n2 gets put(value: a) from n1  [overtaken at step 3] value=a',
    ' 5  n2 gets put(value: b) from n1  [duplicate of step 3] value=b',
    ' 6  the network splits: n1 | n2',
    ' 7  client 0 asks n1 to write c    tells client 0: write ok, c; sends put(value: c) to n2',
    '    (put(value: c) from n1 to n2 is lost to a partition)',
    ' 8  the partition heals',
    ' 9  n2 crashes                     loses its unsynced write of value',
    '10  n2 restarts                    value=null',
  ]);
});

test('the model has the states around each step, and the steps of a violation', () => {
  const { flawed, steps } = known('paxos-two-field');
  const story = tell(flawed, steps);
  expect(story.steps[2]).toMatchObject({ node: 'a1', before: { promised: 0 }, after: { promised: 1 } });
  expect(story.violations[0]).toMatchObject({ property: 'agreement', step: 29, involved: [16, 29] });
  expect(story.steps.filter(({ late }) => late).map(({ number }) => number)).toEqual([22, 23, 24]);
});

test.each(FLAWS)('the story of $name fits the screen and names its violation', ({ name, breaks }) => {
  const { flawed, steps } = known(name);
  const lines = storyLines(tell(flawed, steps));
  expect(lines.filter((line) => line.length > 110 || /undefined|\[object/.test(line))).toEqual([]);
  expect(lines.join('\n')).toContain(`breaks ${breaks}: `);
});

test('every step of a seeded run is in its story, under its own number', () => {
  for (const seed of ['1', '2', '3', '4', '5', '6']) {
    const events = [];
    const trial = runTrial(builtIn('scylla-paxos'), seed, { trace: (event) => events.push(event) });
    const story = storyOf(events);
    expect(story.steps.map(({ event }) => event.step)).toEqual(Array.from({ length: trial.steps + 1 }, (_, at) => at));
    expect(story.historySteps).toHaveLength(trial.history.length);
  }
});

test('a long story keeps its opening and its ending', () => {
  const lines = storyLines(tell(STORE, Array(5001).fill(ask('a'))));
  expect(lines).toHaveLength(81);
  expect(lines[10]).toBe('      (4,921 steps left out, as the run is too long to tell: 4,921 write request)');
  expect(lines.at(-1)).toMatch(/^5001 {2}client 0 asks/);
});

test.each([80, 81])('a story of %i steps leaves none out', (length) => {
  expect(storyLines(tell(STORE, Array(length).fill(ask('a')))).filter((line) => /^ ?\d/.test(line))).toHaveLength(
    length,
  );
});

test('times are shown where a clock is wrong or a step waits', () => {
  expect(storyLines(tell(STORE, [{ do: 'clock', node: 'n1', skewMs: -30, percent: 110 }]))).toEqual([
    "1  1 ms  n1's clock is 30 ms behind and runs at 110%",
  ]);
  expect(storyLines(tell(STORE, [ask('a'), { ...put(1), at: 5000 }])).at(-1)).toMatch(/^2 {2}5,000 ms {2}n2 gets/);
});

test('repeated rounds are folded into a line, with what they counted', () => {
  function start(context) {
    if (context.self === 'n1') context.setTimer('tick', 10);
    return { ticks: 0 };
  }
  function timer(state, _name, context) {
    if (++state.ticks === 200) context.record('decide', 'now');
    context.setTimer('tick', 10);
  }
  expect(storyLines(tell(pair({ start, timer }), Array(200).fill({ do: 'timer', node: 'n1' })))).toEqual([
    "  1     10 ms  n1's tick timer fires  ticks=1",
    '               (198 steps repeat earlier ones: 198 tick timer; n1 ticks=199)',
    "200  2,000 ms  n1's tick timer fires  decides now; ticks=200",
  ]);
});

test('a change of mode is shown ahead of fields that come before it', () => {
  const busy = (value) => Object.fromEntries([...'abcdefghijklmnop'].map((name) => [`field_${name}`, value]));
  const request = (state, { value }) => void Object.assign(state, busy([value]), value === 3 && { mode: 'chief' });
  const lines = storyLines(
    tell(
      pair({ start: () => ({ ...busy([0]), mode: 'member' }), request }),
      [1, 2, 3].map((value) => ({ ...ask(value), process: value })),
    ),
  );
  expect(lines.at(-1)).toMatch(/mode=chief …$/);
});

test('a long list shows only its changed end', () => {
  const log = Array.from({ length: 40 }, (_, at) => at);
  expect(changeText({ path: 'log', before: log, after: [...log, 7, 8] })).toBe('log[40..]=[7, 8]');
  expect(changeText({ path: 'log', before: log, after: log.slice(0, 30) })).toBe('log[30..]=[]');
});

test('a long message keeps the fields that vary', () => {
  const request = (_state, { value }, context) =>
    context.send('n2', { type: 'put', sender: 'n1', cluster: 'x'.repeat(70), commit: value });
  const lines = storyLines(
    tell(pair({ start: () => ({}), request, message() {} }), [ask(1), { ...ask(2), process: 1 }, put(2)]),
  );
  expect(lines.at(-1)).toContain('n2 gets put(commit: 2, …) from n1');
});

test('a healed phase that only confirms a violation takes one line', () => {
  function tick(context) {
    context.setTimer('tick', 100);
    return {};
  }
  const actor = { start: tick, timer: (_state, _name, context) => void tick(context), request() {} };
  const checkers = [() => ({ verdict: 'invalid', violations: [{ property: 'convergence', message: 'they differ' }] })];
  const text = storyLines(tell(pair(actor, { checkers }), [ask('a'), { do: 'settle' }])).join('\n');
  expect(text).toMatch(
    /all faults end.*\n *\([\d,]+ steps without faults do not mend it: .*\)\nThe run breaks convergence/,
  );
});

test('a healed phase that comes to nothing is summed up', () => {
  const wait = (_state, _cause, context) => context.setTimer('retry', 100);
  const experiment = pair({ start: () => ({}), request: wait, timer: wait }, { workload: consensusWorkload() });
  const lines = storyLines(tell(experiment, [{ do: 'settle' }]));
  expect(lines.length).toBeLessThan(20);
  expect(lines.join('\n')).toMatch(
    /all faults end.*steps without faults do not mend it: \d+ retry timer.*healed phase ends.*The run breaks termination/s,
  );
});

test('text from a protocol stays text, on one line', () => {
  const hostile = '\u001b[2J\n\u202e';
  const actor = {
    start: () => ({}),
    request(state, _request, context) {
      state[hostile] = hostile;
      context.send('n2', { type: hostile });
    },
    message() {
      throw new Error(hostile);
    },
  };
  const steps = [
    { ...ask(hostile), f: hostile },
    { ...put(1), type: hostile },
  ];
  const text = storyLines(tell(pair(actor, { describe: () => hostile }), steps)).join('');
  expect(text).toContain('\\u001b[2J');
  expect(text).not.toMatch(/[\p{Cc}\u202e]/u);
});

test('a message without a description is readable', () => {
  expect(payloadText('ping', { type: 'ping' })).toBe('ping');
  expect(payloadText('1b', ['1b', 3, '3', 'v1', 'null', null])).toBe('1b(3, "3", v1, "null", null)');
  expect(payloadText('m', { type: 'm', log: Array(1e5).fill(1) }).length).toBeLessThan(70);
});

test('a change names the least part that holds it', () => {
  const told = (before, after) => changesOf(before, after).map(changeText);
  const log = Array.from({ length: 20 }, (_, at) => at);
  expect(told({ a: { b: 1, c: 2 }, d: 3 }, { a: { b: 5, c: 2 } })).toEqual(['a.b=5', 'd gone']);
  expect(told({ vote: { n: 1, v: 'x' } }, { vote: { n: 2, v: 'y' } })).toEqual(['vote={n: 2, v: y}']);
  expect(told({ log }, { log: [...log, 20] })).toEqual(['log+=20']);
  expect(told(1, 2)).toEqual(['state=2']);
});

test('a story goes on past its violation to the failure of a write that had taken effect', () => {
  const actor = {
    start: () => ({ value: null }),
    request(state, { id, f, value }, context) {
      if (f === 'read') return context.reply(id, 'ok', state.value);
      Object.assign(state, { id, value });
      context.setTimer('patience', 100);
    },
    timer: ({ id }, _name, context) => context.reply(id, 'fail'),
  };
  const experiment = pair(actor, { workload: clientWorkload({ model: 'register', next: () => ({ f: 'read' }) }) });
  const steps = [ask('a'), { do: 'request', node: 'n1', process: 1, f: 'read' }, { do: 'timer', node: 'n1' }];
  expect(storyLines(tell(experiment, steps)).slice(-2)).toEqual([
    expect.stringMatching(/^3 .*tells client 0: write failed/),
    'Step 2 breaks linearizability: no order can place the read → "a" by client 1; the state could have been null',
  ]);
});

test.each([
  [['n2', 'n2'], 'sends ping to n2 2 times'],
  [['n2', 'n1', 'n2'], 'sends ping to n2 (2 times), n1'],
])('a message that goes to %j names each receiver once', (receivers, phrase) => {
  const experiment = pair({
    start: () => null,
    request(_state, _request, context) {
      for (const to of receivers) context.send(to, { type: 'ping' });
    },
    message() {},
  });
  expect(storyLines(tell(experiment, [ask('a')])).join('\n')).toContain(phrase);
});

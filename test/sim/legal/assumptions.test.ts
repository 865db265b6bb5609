import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replay, run, shrink, testProtocol } from '../../../index.ts';
import { FAULT_NAMES } from '../../../sim/cluster/faults.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { builtInProtocol } from '../../../trial/load/load-protocol.ts';
import { fingerprintOf, replayTrial } from '../../../trial/trial.ts';
import { runTrial } from '../../support/trials.ts';
import { answering, copying, copyingForClients, counting, staged, watchdog } from './pairs.ts';

const FIXED = { options: { fixed: true } };
const some = (faults) => fc.record({ only: fc.subarray([...faults]) });
const withShortDelay = (faults) => fc.record({ only: fc.subarray(faults), delayMs: fc.integer({ min: 1, max: 12 }) });

/** What a trace breaks of the assumptions, worked out without any of the code that enforces them. */
function breachesOf(experiment, schedule) {
  const { faults, links } = experiment.assumptions;
  const isPrompt = !faults.includes('delay') && !faults.includes('clog');
  const [breaches, sent, newest, timers, paused] = [[], new Map(), new Map(), new Map(), new Set()];
  const trace = (event) => {
    const { event: kind, time, node, name, id, from, to } = event;
    if (FAULT_NAMES.includes(kind) && kind !== 'drop' && !faults.includes(kind)) breaches.push(kind);
    if (kind === 'drop' && event.cause === 'loss' && !faults.includes('drop')) breaches.push('loss');
    if (kind === 'pause') paused.add(node);
    if (kind === 'send') sent.set(id, time);
    if (kind === 'crash') for (const key of timers.keys()) if (key.startsWith(`${node} `)) timers.delete(key);
    if (kind === 'cancel-timer') timers.delete(`${node} ${name}`);
    if (kind === 'set-timer') timers.set(`${node} ${name}`, { node, from: time + event.minMs, to: time + event.maxMs });
    if (kind === 'timer' && !faults.includes('clock')) {
      const own = timers.get(`${node} ${name}`);
      timers.delete(`${node} ${name}`);
      if (time < own.from || (time > own.to && !faults.includes('pause'))) breaches.push('timer not when due');
      if ([...timers.values()].some((other) => other.node === node && other.to < own.from))
        breaches.push('timer order');
    }
    if (kind !== 'deliver') return;
    const isOvertaken = id < (newest.get(from + to) ?? -1);
    if (event.duplicate && !faults.includes('duplicate')) breaches.push('duplicate');
    if (isOvertaken && (links || (isPrompt && !event.duplicate))) breaches.push('message order');
    if (isPrompt && !event.duplicate && !paused.has(to) && time !== sent.get(id) + 1) breaches.push('late message');
    if (!isOvertaken) newest.set(from + to, id);
  };
  replayTrial(experiment, schedule, { trace });
  return breaches;
}

test.for([
  ['prompt links', counting(), some(['pause', 'clock'])],
  ['ordered links', counting('ordered'), some(['delay', 'clog', 'pause', 'duplicate'])],
  ['the order of timers', staged, some(FAULT_NAMES)],
  ['a bounded delay', watchdog, withShortDelay(['drop', 'duplicate', 'partition'])],
  ['links that lose nothing', copying(), some(['delay', 'clog', 'pause', 'duplicate'])],
  ['links that lose nothing, with a goal', copyingForClients, some(['delay', 'clog', 'duplicate'])],
  ["a client's patience", answering, some(['delay', 'drop'])],
])('a shrunk run keeps to %s, and passes on the fix', ([, protocol, settings]) => {
  let failures = 0;
  const holds = (faults, seed) => {
    expect(run(protocol, { seed, faults, ...FIXED }).violations).toEqual([]);
    const whole = run(protocol, { seed, faults });
    if (whole.verdict !== 'invalid') return;
    failures++;
    // Whatever the shrinker has when it is stopped must be legal too, so it need not finish.
    const short = shrink(protocol, whole, { timeoutMs: 300 });
    expect([short.verdict, short.illegal]).toEqual(['invalid', []]);
    for (const { schedule } of [whole, short]) {
      expect(breachesOf(createExperiment(protocol, { faults }), schedule)).toEqual([]);
      expect(replay(protocol, schedule, FIXED).violations).toEqual([]);
    }
  };
  fc.assert(fc.property(settings, fc.nat(), holds), { numRuns: 2, seed: 1 });
  expect(failures).toBeGreaterThan(0);
});

test.for([builtInProtocol('scylla-paxos'), counting('ordered'), staged, answering])(
  'every seed of $name is legal, and replays with nothing added',
  (protocol) => {
    const holds = (faults, seed) => {
      const experiment = createExperiment(protocol, { faults });
      const schedule = [];
      const seeded = runTrial(experiment, `${seed}`, { schedule: (step) => schedule.push(step) });
      const again = replayTrial(experiment, schedule);
      expect([fingerprintOf(again), again.added, again.illegal]).toEqual([fingerprintOf(seeded), 0, []]);
      expect(breachesOf(experiment, schedule)).toEqual([]);
    };
    const settings = fc.oneof(some(FAULT_NAMES), some(['pause', 'crash']), withShortDelay(['pause', 'drop']));
    fc.assert(fc.property(settings, fc.nat(), holds), { numRuns: 12, seed: 1 });
  },
);

test('a delay reorders a link unless it is declared ordered', () => {
  const settings = { ...FIXED, faults: { only: ['delay'] }, seeds: 40 };
  expect(() => testProtocol(counting(), settings)).toThrow(/breaks gapless/);
  expect(testProtocol(counting('ordered'), settings).runs).toBe(40);
  expect(() => run(counting('fifo'))).toThrow(/links must be "ordered"/);
});

test('a schedule that a person wrote is followed as written, and is told what it breaks', () => {
  const ask = { do: 'request', node: 't1', f: 'put' };
  const second = { do: 'deliver', from: 't1', to: 'l1', type: 'even' };
  // Leaving the first message out only loses it, which this protocol has not ruled out.
  const result = replay(counting('ordered'), [ask, ask, second], FIXED);
  expect([result.verdict, result.illegal]).toEqual(['invalid', []]);

  const late = replay(
    staged,
    [
      { do: 'request', node: 'n1', f: 'put' },
      { do: 'timer', node: 'n1', name: 'finish' },
    ],
    FIXED,
  );
  expect([late.verdict, late.illegal.map(({ index, reason }) => [index, reason])]).toEqual([
    'invalid',
    [[1, "n1's prepare timer is due first"]],
  ]);
  expect(replay(watchdog, [{ do: 'crash', node: 's1' }]).illegal[0].reason).toBe('s1 is immune to the fault crash');
});

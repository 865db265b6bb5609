import { describe, expect, test } from 'vitest';
import { defineProtocol, run, testProtocol } from '../../index.ts';
import { RATE_NAMES, STRATEGY_NAMES } from '../../nemesis/mix.ts';
import { STRATEGIES } from '../../nemesis/strategies/index.ts';
import { createExperiment } from '../../trial/experiment.ts';
import { builtInProtocol } from '../../trial/load/load-protocol.ts';
import { runSeed, strategiesOf } from '../../trial/seed.ts';
import { fingerprintOf, replayTrial, runStrategy } from '../../trial/trial.ts';
import { builtIn } from '../support/failures.ts';
import { runTrial } from '../support/trials.ts';

const SEEDS = Array.from({ length: 200 }, (_, at) => `${at + 1}`);
const raftWith = (faults) => createExperiment(builtInProtocol('raft'), { faults });

test.for([
  ['figure-8', 'chase'],
  ['local-read', 'failover'],
  ['lease-read', 'drift'],
  ['early-read', 'chase'],
  ['stale-truncate', 'stragglers'],
  ['commit-past-new', 'chase'],
  ['stale-vote', 'stragglers'],
  ['unsynced-vote', 'stragglers'],
  ['reply-by-index', 'failover'],
])('raft+%s is found by %s', ([flaw, strategy]) => {
  const experiment = builtIn(`raft+${flaw}`);
  expect(SEEDS.some((seed) => runStrategy(experiment, seed, STRATEGIES[strategy]).verdict === 'invalid')).toBe(true);
});

test('a seed that fails in its classic run is that run, and makes no other', () => {
  const experiment = builtIn('paxos-two-field');
  const failing = SEEDS.filter((seed) => strategiesOf(experiment, seed)[1]).flatMap((seed) => {
    const classic = runStrategy(experiment, seed, STRATEGIES.classic);
    return classic.verdict === 'invalid' ? [[classic, runSeed(experiment, seed)]] : [];
  });
  expect(failing.length).toBeGreaterThan(20);
  for (const [classic, runs] of failing) {
    expect(runs.map(fingerprintOf)).toEqual([fingerprintOf(classic)]);
  }
});

test('a seed that fails only in its second run repeats from the seed alone', () => {
  const experiment = builtIn('raft+lease-read');
  const seed = SEEDS.find((one) => runTrial(experiment, one).mix.strategy === 'drift');
  expect(run('raft+lease-read', { seed })).toMatchObject({
    verdict: 'invalid',
    mix: { strategy: 'drift' },
    fingerprint: fingerprintOf(runTrial(experiment, seed)),
  });
});

describe.for(STRATEGY_NAMES)('%s', (strategy) => {
  test('takes only legal steps, and its runs replay exactly', () => {
    for (const only of [undefined, ['pause', 'crash'], ['partition', 'clock', 'duplicate'], []]) {
      const experiment = raftWith({ only });
      for (const seed of SEEDS.slice(0, 3)) {
        const schedule = [];
        const seeded = runStrategy(experiment, seed, STRATEGIES[strategy], { schedule: (step) => schedule.push(step) });
        const again = replayTrial(experiment, schedule);
        expect([seeded.verdict, again.added, again.illegal, again.skipped]).toEqual(['valid', 0, [], []]);
        expect(fingerprintOf(again)).toBe(fingerprintOf(seeded));
      }
    }
  });

  test('is bound by pins', () => {
    const pins = {
      ...Object.fromEntries(RATE_NAMES.map((name) => [name, 0])),
      drop: 0.1,
      delayMs: 1,
      durationMs: 3000,
    };
    for (const seed of SEEDS.slice(0, 3)) {
      const { mix, faults, history } = runTrial(raftWith({ ...pins, strategy }), seed);
      expect(mix).toMatchObject({ ...pins, strategy });
      expect(Object.keys(faults).filter((name) => faults[name] > 0)).toEqual(['drop']);
      expect(history.find(({ f }) => f === 'calm').time).toBe(3000);
    }
  });
});

test('a fault outlasts a wait that is measured by the clock, and is a hundred times the longest timer', () => {
  const actor = {
    start(context) {
      context.setTimer('tick', 40);
      return { heardMs: 0, gaveUp: false };
    },
    timer(state, _name, context) {
      context.setTimer('tick', 40);
      context.send(context.index === 0 ? 'n2' : 'n1', { type: 'alive' });
      state.gaveUp = context.now() - state.heardMs > 4000;
    },
    message(state, _alive, _from, context) {
      state.heardMs = context.now();
    },
  };
  const protocol = defineProtocol({
    name: 'session',
    roles: { nodes: { count: 2, actor } },
    invariants: { 'never-expires': ({ nodes }) => nodes.every(({ state }) => !state.gaveUp) },
  });
  expect(testProtocol(protocol, { faults: { strategy: 'classic' }, seeds: 100 }).runs).toBe(100);
  expect(SEEDS.some((seed) => runTrial(createExperiment(protocol), seed).verdict === 'invalid')).toBe(true);
});

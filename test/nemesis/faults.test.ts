import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { drawPartition } from '../../nemesis/faults/partition.ts';
import { PARTITION_SHAPES } from '../../nemesis/mix.ts';
import { defineProtocol } from '../../sim/api/protocol.ts';
import { FAULT_NAMES } from '../../sim/cluster/faults.ts';
import { Generators } from '../../sim/random.ts';
import { createExperiment } from '../../trial/experiment.ts';
import { builtIn } from '../support/failures.ts';
import { runTrial } from '../support/trials.ts';

const BEAT_MS = 100;
const BEATS = 300;
const NODES = 3;

/** Every node greets all once a beat. A `careless` one does so before it syncs. */
function chatter(careless = false, immune = false) {
  const actor = {
    start: (context) => context.setTimer('tick', BEAT_MS + 7 * context.index),
    timer(_state, _name, context) {
      context.write('greeted', true);
      if (!careless) context.sync();
      context.broadcast('nodes', { type: 'hello' });
      context.sync();
      context.setTimer('tick', BEAT_MS);
    },
  };
  return defineProtocol({ name: 'chatter', roles: { nodes: { count: NODES, actor, immune } } });
}

/** The fault phase of a run with only the given faults. */
function observe(pins, seed = 1, protocol = chatter()) {
  const experiment = createExperiment(protocol, {
    faults: { strategy: 'classic', only: [], durationMs: BEATS * BEAT_MS, ...pins },
  });
  const all = [];
  const { mix } = runTrial(experiment, String(seed), { trace: (event) => all.push(event) });
  const trace = all.filter((event) => event.time < mix!.durationMs);
  const of = (name) => trace.filter((event) => event.event === name);
  const sends = of('send');
  const firstArrivals = of('deliver').filter((event) => !event.duplicate);
  return { trace, of, sends, delays: firstArrivals.map((event) => event.time - sends[event.id].time) };
}

function forRates(check, most = 0.6) {
  const rate = fc.integer({ min: 10, max: 100 * most }).map((percent) => percent / 100);
  fc.assert(fc.property(rate, fc.nat(), check), { seed: 1, numRuns: 5 });
}

/** Within four standard deviations of a binomial count, and a twentieth besides. */
function expectRate(count: number, chances: number, rate: number) {
  const expected = chances * rate;
  expect(Math.abs(count - expected)).toBeLessThan(4 * Math.sqrt(expected * (1 - rate)) + expected / 20);
}

/** The time that nodes spent between a fault and its end, in beats. */
function beatsBetween(trace, fault, end) {
  const since = new Map();
  let totalMs = 0;
  for (const { event, node, time } of trace) {
    if (event === fault) since.set(node, time);
    if (event === end) totalMs += time - since.get(node);
  }
  return totalMs / BEAT_MS;
}

test('with no faults, every message arrives once, in order, after 1 ms', () => {
  const { trace, of, delays } = observe({});
  expect(new Set(delays)).toEqual(new Set([1]));
  expect(of('deliver').map((event) => event.id)).toEqual(of('send').map((event) => event.id));
  expect(trace.filter(({ event }) => [...FAULT_NAMES].includes(event))).toEqual([]);
});

describe('each fault strikes at about the rate asked for', () => {
  test('drop', () =>
    forRates((drop, seed) => {
      const { of, sends } = observe({ drop }, seed);
      expectRate(of('drop').length, sends.length, drop);
      expect(of('drop').length + of('deliver').length).toBe(sends.length);
    }));

  test('duplicate, soon and long afterwards', () =>
    forRates((duplicate, seed) => {
      const { of, sends } = observe({ duplicate }, seed);
      const copies = of('deliver').filter((event) => event.duplicate);
      expectRate(copies.length, of('deliver').length, duplicate);
      const ages = copies.map((event) => event.time - sends[event.id].time);
      expect(Math.min(...ages)).toBeLessThan(5);
      expect(Math.max(...ages)).toBeGreaterThanOrEqual(BEAT_MS);
    }));

  test('delay is uniform up to its limit, and reorders', () => {
    const { of, delays } = observe({ delayMs: 250 });
    expect([Math.min(...delays), Math.max(...delays)]).toEqual([1, 250]);
    expectRate(delays.filter((delay) => delay <= 50).length, delays.length, 0.2);
    const ordinals = of('deliver').flatMap(({ from, to, ordinal }) => (from === 'n1' && to === 'n2' ? ordinal : []));
    expect(ordinals).not.toEqual(ordinals.toSorted((a, b) => a - b));
  });

  test('tail', () =>
    forRates((tail, seed) => {
      const { delays } = observe({ tail }, seed);
      expectRate(delays.filter((delay) => delay > 1).length, delays.length, tail);
      expect(Math.max(...delays)).toBeGreaterThan(3 * BEAT_MS);
    }));

  test('crash, with a restart for each', () =>
    forRates((crash, seed) => {
      const { trace, of } = observe({ crash }, seed);
      expectRate(of('crash').length, NODES * BEATS - beatsBetween(trace, 'crash', 'restart'), crash);
      expect(of('crash').length - of('restart').length).toBeLessThanOrEqual(NODES);
    }, 0.3));

  test('pause, during which the node does nothing and loses nothing', () =>
    forRates((pause, seed) => {
      const { trace, of } = observe({ pause }, seed);
      expectRate(of('pause').length, NODES * BEATS - beatsBetween(trace, 'pause', 'resume'), pause);
      const paused = new Set();
      for (const { event, node, to } of trace) {
        if (event === 'pause') paused.add(node);
        else if (event === 'resume') paused.delete(node);
        else if (event === 'timer' || event === 'deliver') expect(paused.has(node ?? to)).toBe(false);
      }
      expect(of('drop')).toEqual([]);
    }, 0.3));

  test('clock, both ahead and behind, fast and slow', () =>
    forRates((clock, seed) => {
      const clocks = observe({ clock }, seed).of('clock');
      expectRate(clocks.length, NODES * BEATS, clock);
      expect(new Set(clocks.map(({ skewMs, percent }) => `${skewMs > 0} ${percent > 100}`)).size).toBe(4);
    }));

  test('clog, which delays and never loses', () =>
    forRates((clog, seed) => {
      const { of, delays } = observe({ clog }, seed);
      expectRate(of('clog').length, BEATS, clog);
      expect(Math.max(...delays)).toBeGreaterThan(BEAT_MS);
      expect(of('drop')).toEqual([]);
    }));

  test('partition', () =>
    forRates((partition, seed) => {
      const { of } = observe({ partition }, seed);
      expectRate(of('partition').length, BEATS, partition);
      expect(new Set(of('drop').map((event) => event.cause))).toEqual(new Set(['partition']));
    }));
});

test('some crashes fall in the middle of a broadcast', () => {
  const cuts = observe({ crash: 0.5 })
    .of('crash')
    .map((event) => event.afterEffects);
  expect(cuts).toEqual(expect.arrayContaining([undefined, 2, 3]));
});

test('only a node that speaks before it syncs loses writes', () => {
  const lost = (careless) =>
    Array.from({ length: 20 }, (_, seed) => observe({ only: ['crash'], durationMs: 1000 }, seed, chatter(careless)))
      .flatMap(({ of }) => of('crash'))
      .filter((event) => event.lostWrites).length;
  expect(lost(true)).toBeGreaterThan(20);
  expect(lost(false)).toBe(0);
});

test('immune nodes are spared', () => {
  const pins = { crash: 1, pause: 1, clock: 1, partition: 1, drop: 0.5, duplicate: 0.5 };
  const { of } = observe(pins, 1, chatter(false, true));
  expect(['crash', 'pause', 'clock', 'partition', 'drop'].flatMap(of)).toEqual([]);
  expect(of('deliver').length).toBe(of('send').length);
});

test.each([
  ['one', [1, 4]],
  ['halves', [2, 3]],
  ['bridge', [2, 2]],
] as const)('the shape %s splits five nodes as %j', (shape, sizes) => {
  const { sides } = drawPartition(new Generators('1').open(0), [...'abcde'], [shape]);
  expect(sides.map((side) => side.length)).toEqual(sizes);
  expect(new Set(sides.flat()).size).toBe(sizes[0] + sizes[1]);
});

test('a single node cannot be partitioned', () => {
  expect(drawPartition(new Generators('1').open(0), ['a'], PARTITION_SHAPES)).toBeUndefined();
});

test('each seed draws its own mix, and each fault is off in some and on in others', () => {
  const experiment = builtIn('paxos-three-field');
  const trials = Array.from({ length: 200 }, (_, seed) => runTrial(experiment, String(seed)));
  expect(new Set(trials.map(({ mix }) => JSON.stringify(mix))).size).toBe(200);
  for (const fault of FAULT_NAMES.filter((name) => name !== 'delay')) {
    expect(new Set(trials.map(({ faults }) => faults[fault] > 0)).size, fault).toBe(2);
  }
});

test('pinning one fault leaves the rest of a mix as it was', () => {
  const mixOf = (faults) => runTrial(builtIn('paxos-three-field', { faults }), '5').mix;
  expect(mixOf({ drop: 0.123 })).toEqual({ ...mixOf({}), drop: 0.123 });
});

test('drawn duplication cannot flood a protocol that answers every message', () => {
  const actor = {
    start(context) {
      context.send('n1', { type: 'ball' });
    },
    message: (_state, message, from, context) => context.send(from, message),
  };
  const pingPong = defineProtocol({ name: 'ping-pong', roles: { nodes: { count: 2, actor } } });
  const experiment = createExperiment(pingPong, { faults: { only: ['duplicate'], durationMs: 100 } });
  for (let seed = 0; seed < 20; seed++) expect(runTrial(experiment, String(seed)).steps).toBeLessThan(2000);
});

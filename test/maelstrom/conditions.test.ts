import { join } from 'node:path';
import { expect, test } from 'vitest';
import { maelstromProtocol } from '../../maelstrom/load.ts';
import { statisticsOf } from '../../report/test/statistics.ts';
import { createExperiment } from '../../trial/experiment.ts';
import { fingerprintOf, replayTrial } from '../../trial/trial.ts';
import { ROOT } from '../support/cli.ts';
import { runTrial } from '../support/trials.ts';

const flood = await maelstromProtocol(join(ROOT, 'test/cli/fixtures/flood.js'), { workload: 'broadcast' });
const under = (options) => createExperiment(flood, { options: { timeLimitMs: 2000, rate: 100, ...options } });

function deliveries(options) {
  const events = [];
  runTrial(under(options), '1', { trace: (event) => events.push(event) });
  const sentMs = new Map(events.filter(({ event }) => event === 'send').map(({ id, time }) => [id, time]));
  const arrived = events.filter(({ event, time }) => event === 'deliver' && time < 2000);
  const isOvertaken = (isRival) =>
    arrived.some((one, at) => arrived.slice(0, at).some((other) => other.id > one.id && isRival(one, other)));
  return {
    delaysMs: arrived.map(({ id, time }) => time - sentMs.get(id)),
    reordersLinks: isOvertaken((one, other) => one.from === other.from && one.to === other.to),
    races: isOvertaken(() => true),
  };
}

test.for([
  [{}, 1, 8, false],
  [{ latencyMs: 100 }, 100, 101, false],
  [{ latencyMs: 100, latencyDist: 'uniform' }, 1, 200, true],
  [{ latencyMs: 50, latencyDist: 'exponential' }, 1, 1000, true],
])('the latency %j is bounded, and reorders a link only if it varies', ([options, least, most, reorders]) => {
  const { delaysMs, reordersLinks, races } = deliveries(options);
  expect(Math.min(...delaysMs)).toBeGreaterThanOrEqual(least);
  expect(Math.max(...delaysMs)).toBeLessThanOrEqual(most);
  expect([under(options).assumptions.delayMs, reordersLinks, races]).toEqual([most, reorders, true]);
});

test.for([
  [[], ['delay']],
  [['partition'], ['delay', 'partition']],
  [
    ['kill', 'pause'],
    ['delay', 'crash', 'pause'],
  ],
])('the nemeses %j bring only their own faults, in legal steps', ([nemesis, expected]) => {
  const experiment = under({ nemesis, nemesisIntervalMs: 200, nodes: 5 });
  const schedule = [];
  const seeded = runTrial(experiment, '1', { schedule: (step) => schedule.push(step) });
  expect(Object.keys(seeded.faults).filter((name) => seeded.faults[name] > 0)).toEqual(expected);
  expect(experiment.assumptions.faults).toEqual(expected);
  const again = replayTrial(experiment, schedule);
  expect([again.added, again.illegal, again.skipped]).toEqual([0, [], []]);
  expect(fingerprintOf(again)).toBe(fingerprintOf(seeded));
});

test('the statistics count what Maelstrom would', () => {
  const { operations, net, stableLatencies, availability } = statisticsOf(
    runTrial(under({ latencyMs: 100 }), '1').measurements,
  );
  const told = 2 * operations.byF.broadcast.count;
  expect(net.servers).toEqual({ sendCount: told, recvCount: told, msgCount: told, msgsPerOp: told / operations.count });
  // Each of three nodes also gets init and topology.
  expect(net.clients.msgCount).toBe(2 * (operations.count + 6));
  expect(net.all.msgCount).toBe(net.clients.msgCount + told);
  expect(stableLatencies[0.5]).toBeGreaterThan(50);
  expect(stableLatencies[1]).toBeLessThanOrEqual(105);
  expect(availability).toBe(1);
});

import { expect, test } from 'vitest';
import { HeartbeatMonitor } from '../../../search/pool/heartbeat.ts';
import { resultOf } from '../../../search/soak/result.ts';
import { runRange } from '../../../search/soak/run-range.ts';
import { defineProtocol } from '../../../sim/api/protocol.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { strategiesOf } from '../../../trial/seed.ts';
import { ticking } from '../../sim/guards/support.ts';

test("every sampled seed of a user's protocol has its states compared, which no fingerprint holds", () => {
  let starts = 0;
  const monitor = new HeartbeatMonitor();
  monitor.strategyChosen = (strategy) => {
    running = strategy;
  };
  const experiment = ticking({ start: () => ({ serial: starts++ }) });
  const { tally } = runRange(experiment, { from: 1000, to: 1001, origin: 0, failFast: false }, monitor.heartbeat);
  expect(tally.groups).toMatchObject([{ property: 'determinism', firstSeed: 1000 }]);
});

test('a second run that is unknown is counted, and leaves its seed valid', () => {
  let running = 'classic';
  const checker = () => ({ verdict: running === 'classic' ? 'valid' : 'unknown', violations: [], reason: 'too long' });
  const actor = { start: (context) => context.setTimer('once', 10), timer() {} };
  const monitor = new HeartbeatMonitor();
  monitor.strategyChosen = (strategy) => {
    running = strategy;
  };
  const experiment = createExperiment(
    defineProtocol({ name: 'once', roles: { nodes: { count: 1, actor } }, checkers: [checker] }),
    { faults: { only: [] }, monitor },
  );
  const seed = Array.from({ length: 100 }, (_, at) => at).find((at) => strategiesOf(experiment, `${at}`)[1]);
  const { tally } = runRange(
    experiment,
    { from: seed, to: seed + 1, origin: seed, failFast: false },
    monitor.heartbeat,
  );
  const strategy = strategiesOf(experiment, `${seed}`)[1].name;
  expect(tally.secondUnknown).toEqual({ runs: 1, seed, strategy, reason: 'too long' });
  expect(resultOf({}, { tally, covered: [], seconds: 0 })).toMatchObject({ verdict: 'valid', runs: 1, limited: 0 });
});

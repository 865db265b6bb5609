import { expect, test } from 'vitest';
import { newHeartbeat } from '../../../search/pool/heartbeat.ts';
import { resultOf } from '../../../search/soak/result.ts';
import { runRange } from '../../../search/soak/run-range.ts';
import { Experiment } from '../../../search/trial/experiment.ts';
import { runStrategy, strategiesOf } from '../../../search/trial/trial.ts';
import { ticking } from '../../sim/guards/support.ts';
import { builtIn } from '../../support/failures.ts';

test("every sampled seed of a user's protocol has its states compared, which no fingerprint holds", () => {
  let starts = 0;
  const experiment = ticking({ start: () => ({ serial: starts++ }) });
  const { tally } = runRange(experiment, { from: 1000, to: 1001, origin: 0, failFast: false }, newHeartbeat());
  expect(tally.groups).toMatchObject([{ property: 'determinism', firstSeed: 1000 }]);
});

test('a second run that hits a limit is counted, and leaves its seed valid', () => {
  const paxos = builtIn('paxos');
  const stepsOf = (seed) =>
    strategiesOf(paxos, `${seed}`).map((name) => name && runStrategy(paxos, `${seed}`, name).steps);
  const seed = Array.from({ length: 500 }, (_, at) => at).find((at) => stepsOf(at)[1] > 2 * stepsOf(at)[0]);
  const limited = new Experiment(paxos.protocol, { maxSteps: stepsOf(seed)[0] + 1 });
  const { tally } = runRange(limited, { from: seed, to: seed + 1, origin: seed, failFast: false }, newHeartbeat());
  const strategy = strategiesOf(paxos, `${seed}`)[1];
  expect(tally.secondUnknown).toEqual({ runs: 1, seed, strategy, reason: expect.stringContaining('limit') });
  expect(resultOf({}, { tally, covered: [], seconds: 0 })).toMatchObject({ verdict: 'valid', runs: 1, limited: 0 });
});

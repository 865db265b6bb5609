import { resultOf } from '../../../search/soak/result.ts';
import { emptyTally } from '../../../search/soak/tally.ts';
import { summaryOf } from '../../../store/soak/summary.ts';

export function result(protocol, counts = {}) {
  const spec = { protocol, options: {}, faults: {}, maxSteps: 9 };
  const tested = {
    protocol,
    spec,
    defaults: {},
    progressLabel: 'decided',
    allowedFaults: ['drop'],
    sometimes: ['rare'],
  };
  const tally = { ...emptyTally(), runs: 100, progressed: 100, ...counts };
  return { ...resultOf(tested, { tally, covered: [[1, 101]], seconds: 10 }), kept: [] };
}

export function summaryWith(protocols) {
  return summaryOf({
    status: 'finished',
    startedAt: '2030-01-02T03:04:05.000Z',
    plan: { fromSeed: 1, seeds: 100 },
    protocols,
  });
}

/** A soak that first failed at seed 7, and kept the run of seed 9, shrunk from 177 steps to 18. */
export function summaryWithShrunkRun() {
  const examples = [{ seed: 9, steps: 177, message: 'in the whole run' }];
  const groups = [{ property: 'agreement', runs: 169, firstSeed: 7, examples }];
  const command = 'squall run one --seed 9';
  const kept = [{ property: 'agreement', seed: 9, dir: 'failures/9', steps: 18, message: 'when shrunk', command }];
  return summaryWith([{ ...result('one', { failures: 169, groups }), kept }]);
}

import { expect, test } from 'vitest';
import { newHeartbeat } from '../../../search/pool/heartbeat.ts';
import { runRange } from '../../../search/soak/run-range.ts';
import { ticking } from '../../sim/guards/support.ts';

test("every sampled seed of a user's protocol has its states compared, which no fingerprint holds", () => {
  let starts = 0;
  const experiment = ticking({ start: () => ({ serial: starts++ }) });
  const { tally } = runRange(experiment, { from: 1000, to: 1001, origin: 0, failFast: false }, newHeartbeat());
  expect(tally.groups).toMatchObject([{ property: 'determinism', firstSeed: 1000 }]);
});

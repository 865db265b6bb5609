import { expect, test } from 'vitest';
import { shrinkMsOf } from '../../../dist/search/soak/keep-failures.js';

test('the failures of a timed soak share the time for shrinking, and each gets some', () => {
  expect([shrinkMsOf(30_000, 2), shrinkMsOf(15_000, 1), shrinkMsOf(7500, 0)]).toEqual([15_000, 7500, 7500]);
  expect([shrinkMsOf(-1, 5), shrinkMsOf(Infinity, 5)]).toEqual([2000, 30_000]);
});

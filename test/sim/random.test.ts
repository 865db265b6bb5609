import seedrandom from 'seedrandom';
import { expect, test } from 'vitest';
import { Random } from '../../sim/random.ts';

test.each([0, 1, 2 ** 31, 2 ** 32 + 5, 2 ** 53 - 1])("the stream of seed %d is seedrandom's tychei", (seed) => {
  const [ours, theirs] = [new Random(seed), seedrandom.tychei(seed)];
  expect(Array.from({ length: 200 }, () => ours.fraction())).toEqual(Array.from({ length: 200 }, () => theirs()));
});

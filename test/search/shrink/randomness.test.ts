import { expect, test } from 'vitest';
import { repeatsRandomness } from '../../../search/shrink/shrinker.ts';

const asking = (...draws) => ({ step: { do: 'request', node: 'n1', f: 'add', draws } });

test('an edit may not give two steps of a program the same random numbers', () => {
  expect(repeatsRandomness([asking(2_180_669_917), asking(2_180_669_917, 0)])).toBe(true);
  expect(repeatsRandomness([asking(2_180_669_917, 0, 7), asking(2_232_782_478, 0, 7)])).toBe(false);
});

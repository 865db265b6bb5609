import { test } from 'vitest';
import { expectSameOutput } from './harness.ts';

test("the sync forms of fs give Node's results and errors", () =>
  expectSameOutput(new URL('./fixtures/fs-sync.cjs', import.meta.url)));

test("the callback, promise and stream forms of fs give Node's results, in Node's order", () =>
  expectSameOutput(new URL('./fixtures/fs-async.mjs', import.meta.url)));

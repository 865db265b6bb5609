import { test } from 'vitest';
import { expectSameOutput } from './harness.ts';

test('a program gets its arguments and environment, and may await at its top level', () =>
  expectSameOutput(new URL('./fixtures/launch.mjs', import.meta.url), { args: ['a', 'b c'], env: { GREETING: 'hi' } }));

import { test } from 'vitest';
import { expectSameOutput } from './harness.ts';

test('http servers and clients see the same events, errors and bytes as on Node', () =>
  expectSameOutput(new URL('./fixtures/http.cjs', import.meta.url)));

test('fetch sends, follows and fails as on Node', () =>
  expectSameOutput(new URL('./fixtures/fetch.mjs', import.meta.url)));

import { test } from 'vitest';
import { expectSameOutput } from './harness.ts';

test('sockets and servers give the events and errors of Node, in its order', () =>
  expectSameOutput(new URL('./fixtures/net.cjs', import.meta.url)));

test('so do datagrams and lookups', () => expectSameOutput(new URL('./fixtures/dgram.cjs', import.meta.url)));

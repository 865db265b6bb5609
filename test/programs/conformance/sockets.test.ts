import { test } from 'vitest';
import { expectSameOutput } from './harness.ts';

test.each([
  ['sockets, datagrams and lookups at their edges', 'socket-edges.cjs'],
  ['HTTP and fetch at their edges', 'http-edges.cjs'],
  ['sockets that are idle, paused or unreferenced', 'unref.cjs'],
  ['tls and https', 'tls.cjs'],
])('%s behave as on Node', async (_, file) => {
  await expectSameOutput(new URL(`./fixtures/sockets/${file}`, import.meta.url));
});

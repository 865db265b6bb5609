import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { loadProtocol, scenario, testProtocol } from 'squall-sim';

// Squall compiles the protocol's TypeScript itself.
const protocol = await loadProtocol(fileURLToPath(new URL('protocol.ts', import.meta.url)));

test('nodes agree, whatever the faults', () => {
  testProtocol(protocol, { seeds: 500 });
});

test('the choice survives a crash', () => {
  const cluster = scenario(protocol);
  cluster.request('n2', { f: 'propose', value: 'early' }).deliverAll();
  cluster.crash('n1').restart('n1');
  cluster.request('n3', { f: 'propose', value: 'late' }).deliverAll();
  assert.equal(cluster.state('n3').decided, 'early');
});

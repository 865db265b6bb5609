import { scenario, testProtocol } from 'squall-sim';
import { expect, test } from 'vitest';
import protocol from './protocol.js';

test('nodes agree, whatever the faults', () => {
  testProtocol(protocol, { seeds: 500 });
}, 60_000);

test('the choice survives a crash', () => {
  const cluster = scenario(protocol);
  cluster.request('n2', { f: 'propose', value: 'early' }).deliverAll();
  cluster.crash('n1').restart('n1');
  cluster.request('n3', { f: 'propose', value: 'late' }).deliverAll();
  expect(cluster.state('n3')).toMatchObject({ decided: 'early' });
});

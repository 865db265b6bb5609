import { scenario, testSchedule } from 'squall-sim';
import { expect, test } from 'vitest';
import register from './register.js';

test('the schedule that broke the first version', () => {
  testSchedule(register, new URL('stale-read.ndjson', import.meta.url));
});

test('a read passes on what it saw', () => {
  const cluster = scenario(register);
  // A write reaches only r1.
  cluster.request('r1', { f: 'write', value: 'x' }).deliverAll({ type: 'query' }).deliverAll({ type: 'answer' });
  cluster.deliver({ type: 'store', to: 'r1' }).drop({ type: 'store', to: 'r2' }).drop({ type: 'store', to: 'r3' });
  // A read sees it there, and then r1 crashes.
  cluster.request('r2', { f: 'read' }).deliverAll().crash('r1');
  cluster.request('r3', { f: 'read' }).deliverAll();
  expect(cluster.check().history.at(-1)).toMatchObject({ type: 'ok', f: 'read', value: 'x' });
});

import { defineProtocol, defineWorkload, run } from 'squall-sim';
import { expect, test } from 'vitest';
import { programActor } from '../../../dist/programs/program/actor.js';

test('https, tls and fetch reach a plain server that stands in for a provider, and its closed UDP port refuses', async () => {
  const printed = new Set();
  const actor = await programActor(new URL('./fixtures/provider.cjs', import.meta.url), {}, (line) =>
    printed.add(line),
  );
  const roles = {
    apps: { count: 1, id: () => 'app', actor },
    providers: { count: 1, id: () => 'api.example.com', actor },
  };
  const workload = defineWorkload({ drive: (clients) => clients.after(1000, () => {}), progressed: () => true });
  const { violations } = run(defineProtocol({ name: 'outside', roles, workload }), { seed: 1, faults: { only: [] } });
  expect([violations, [...printed]]).toEqual([
    [],
    ['api.example.com /https', 'api.example.com /fetch', 'HTTP/1.1 200 OK', 'recvmsg ECONNREFUSED'],
  ]);
});

import { run } from 'squall-sim';
import { expect, test } from 'vitest';
import { register, yjs } from './protocols.ts';

const BRIEF = { strategy: 'classic', durationMs: 1500 };
const outcomes = (runs) => runs.flatMap(({ history }) => history).filter(({ f }) => f === 'read' || f === 'write');

test.each([
  ['express-server', 'fetch-client'],
  ['fastify-server', 'http-client'],
  ['ws-server', 'ws-client'],
])('%s serves %s under faults', async (server, client) => {
  const protocol = await register(server, client);
  const runs = [1, 2].map((seed) => run(protocol, { seed, faults: BRIEF }));
  expect(runs.map(({ verdict }) => verdict)).toEqual(['valid', 'valid']);
  expect(outcomes(runs).map(({ type }) => type)).toEqual(expect.arrayContaining(['ok', 'info']));
});

test('yjs over ws converges, unless a subscriber is not sent what it missed', async () => {
  const options = { seed: 1, faults: BRIEF };
  expect(run(await yjs(2), options).verdict).toBe('valid');
  expect(run(await yjs(2, { FORGETFUL: 1 }), options).violations).toMatchObject([{ property: 'convergence' }]);
});

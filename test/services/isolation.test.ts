/** A check from outside: Squall's checker must find in Postgres what its manual says of each isolation level. */
import { check, defineProtocol, defineWorkload, program, run } from 'squall-sim';
import { postgres } from 'squall-sim/services';
import { expect, test } from 'vitest';
import { ifInstalled } from './lockstep-support.ts';

const here = (file) => new URL(`./isolation/${file}`, import.meta.url);
const server = await ifInstalled(postgres({ schema: here('schema.sql') }));
const faults = { strategy: 'classic', only: ['delay'], delayMs: 2, tail: 0, durationMs: 1000 };

/** These transactions contend for two keys. */
const CONTENDING = [
  [
    ['r', 'x'],
    ['append', 'y'],
  ],
  [
    ['r', 'y'],
    ['append', 'x'],
  ],
  [
    ['r', 'x'],
    ['append', 'x'],
  ],
  [
    ['append', 'x'],
    ['append', 'y'],
  ],
];
const workload = defineWorkload({
  drive(clients) {
    let element = 0;
    const send = (steps) =>
      clients.request('a1', { f: 'txn', value: steps.map(([f, key]) => [f, key, f === 'r' ? null : ++element]) });
    if (clients.healed) return;
    // The first two alone skew their writes, and later all four collide.
    for (const steps of CONTENDING.slice(0, 2)) send(steps);
    clients.after(300, () => CONTENDING.forEach(send));
    clients.after(700, () =>
      send([
        ['r', 'x'],
        ['r', 'y'],
      ]),
    );
  },
});

test.for([
  ['read committed', 'read-committed', ['G-single', 'G2-item']],
  ['repeatable read', 'snapshot-isolation', ['G2-item']],
  ['serializable', 'serializable', []],
])('%s keeps to %s, and shows %j', async ([level, model, anomalies], { skip }) => {
  skip(!server, 'Postgres is not installed');
  const protocol = defineProtocol({
    name: 'lists',
    roles: {
      apis: { count: 1, actor: await program(here('lists.mjs'), { env: { LEVEL: level } }) },
      databases: { count: 1, id: () => 'db', actor: server },
    },
    workload,
  });
  const { verdict, history } = run(protocol, { seed: 2, faults });
  expect([verdict, check(history, { consistencyModels: [model] }).verdict]).toEqual(['valid', 'valid']);
  const { violations } = check(history, { consistencyModels: ['serializable'] });
  expect(violations.map(({ property }) => property).sort()).toEqual(anomalies);
  // Only the stricter levels abort a transaction in order to keep their promise.
  expect(history.some(({ error }) => error === '40001')).toBe(level !== 'read committed');
});

import { check, defineProtocol, defineWorkload, program, run } from 'squall-sim';
import { postgres, redis } from 'squall-sim/services';
import { expect, test } from 'vitest';
import { ifInstalled } from './lockstep-support.ts';

const here = (file) => new URL(`./clients/${file}`, import.meta.url);
const env = ({ self }) => ({ CLIENT: self, DATABASE_URL: 'postgres://me@db/test', REDIS_URL: 'redis://db' });
const SAVED = { payload: 'hello', body: { a: [1] }, duplicate: '23505', cancelled: '57014' };

/** What the tour of each client returns. They return the same under real Node, on servers that Squall did not start. */
const ON_POSTGRES = {
  pg: { ...SAVED, next: 42 },
  postgres: { ...SAVED, twice: [2, 4], pages: [[1, 2], [3]], copied: 'ann\nbob\n' },
  knex: { migrated: ['tags'], tags: ['a'], cancelled: 'KnexTimeoutError' },
  drizzle: { isolation: 'repeatable read', body: { a: [1] } },
};
const ON_REDIS = {
  ioredis: {
    message: 'hello',
    popped: ['ioredis-list', 'late'],
    timedOut: null,
    aborted: null,
    entry: ['n', '1'],
    expired: null,
  },
  redis: { message: 'hello', hash: { a: '1', b: 'two words' }, half: '5', wrongType: 'WRONGTYPE', timedOut: null },
  redlock: { whileExtended: 'ExecutionError', afterRelease: 'taken', afterExpiry: 'taken' },
  bullmq: { stalled: 1, retried: 2, delayed: true },
};

/** While there are faults, each node adds again and again. Then it adds and reads until each works, and makes its tour. */
const workload = defineWorkload({
  drive(clients) {
    const ask = (node, f, value) => {
      const done = ({ type }) => {
        const next = clients.healed && type === 'ok' ? { add: 'read', read: 'tour' }[f] : f;
        if (f !== 'tour') clients.after(100, () => ask(node, next, next === 'add' ? 1 : undefined));
      };
      clients.request(node, { f, value }, { done, patienceMs: 3000 });
    };
    for (const node of clients.nodes('clients')) ask(node, 'add', 1);
  },
  goal(nodes) {
    let tours = 0;
    const due = nodes('clients').length;
    return { due, met: ({ type, f }) => type !== 'invoke' && f === 'tour' && ++tours >= due };
  },
});
const faults = { strategy: 'classic', only: ['delay', 'crash'], delayMs: 5, tail: 0, crash: 1, durationMs: 1000 };

test.for([
  ['Postgres', ON_POSTGRES, () => postgres({ schema: here('schema.sql') })],
  ['Redis', ON_REDIS, redis],
])(
  'the common clients of %s count through its crashes, and do their other work',
  async ([name, tours, service], { skip }) => {
    const server = await ifInstalled(service());
    skip(!server, `${name} is not installed`);
    const ids = Object.keys(tours);
    const roles = {
      clients: {
        count: ids.length,
        id: (at) => ids[at],
        immune: true,
        actor: await program(here('main.mjs'), { env }),
      },
      servers: { count: 1, id: () => 'db', actor: server },
    };
    // The run is played twice, and would break `determinism` if the two differed.
    const { violations, history } = run(defineProtocol({ name: 'clients', roles, workload, timeoutMs: 500 }), {
      seed: 2,
      faults,
    });
    const answers = (wanted) => history.filter(({ type, f }) => type === 'ok' && f === wanted);
    expect(violations).toEqual([]);
    expect(history.some(({ f }) => f === 'crash')).toBe(true);
    expect(new Set(answers('add').map(({ node }) => node))).toEqual(new Set(ids));
    expect(
      check(
        history.filter(({ f }) => f === 'add' || f === 'read'),
        { model: 'counter' },
      ).verdict,
    ).toBe('valid');
    expect(Object.fromEntries(answers('tour').map(({ node, value }) => [node, value]))).toEqual(tours);
  },
);

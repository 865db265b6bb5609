import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scenario } from 'squall-sim';
import { postgres } from 'squall-sim/services';
import { describe, expect, test, vi } from 'vitest';
import { scratch } from '../support/cli.ts';
import { answerTo, ask, fixture, ifInstalled, systemOf } from './lockstep-support.ts';

vi.setConfig({ testTimeout: 60_000 });

const PROGRAM = 'lockstep-postgres.mjs';
const server = await ifInstalled(postgres({ schema: fixture('lockstep-schema'), deadClientMs: 3000 }));

describe.skipIf(!server)('where Postgres is installed', () => {
  test("it waits, times out and draws by the simulator's clock and seed", async () => {
    const { value, violations } = await answerTo(PROGRAM, server, 'everything');
    expect(violations).toEqual([]);
    expect(value).toEqual({
      rows: 300,
      deadlock: ['40P01 after 10', 'ok after 8'],
      skipped: 0,
      lockTimeout: '55P03 after 3',
      queue: ['c', 'd', 'b'],
      serializable: ['ok after 0', '40001 after 0', 'ok after 5'],
      sleep: 'ok after 25',
      statementTimeout: '57014 after 4',
      cancel: '57014 after 7',
      notification: 'hello',
      idle: '25P03 after 6',
      clockError: true,
      large: 600_000,
      reader: '42501 after 0',
      random: expect.stringMatching(/^3 [\da-f-]{36} [\da-f-]{36} 0\.\d+ \d+$/),
    });
  });

  test('another seed draws other ids', async () => {
    const draw = async (seed) => (await answerTo(PROGRAM, server, 'select gen_random_uuid()', seed)).value;
    expect(await draw(1)).not.toBe(await draw(2));
  });

  test('a crash keeps what was committed, and a client that is gone loses its locks', async () => {
    const cluster = scenario(await systemOf(PROGRAM, server));
    const sql = (node, text) => ask(cluster, node, 'sql', text);
    sql('a1', 'update accounts set balance = 1 where id = 1');
    sql('a1', 'begin');
    sql('a1', 'update accounts set balance = 2 where id = 1');
    expect(sql('a2', 'update accounts set balance = 3 where id = 1')).toBe('no answer');
    expect(cluster.result().story()).toMatch(/a2.* waits for a lock.* a1/);
    cluster.crash('db').restart('db');
    expect(ask(cluster, 'a1', 'connect', 'select balance from accounts where id = 1')).toBe(1);

    sql('a1', 'select pg_advisory_lock(7)');
    cluster.crash('a1');
    expect(ask(cluster, 'a2', 'connect', 'select pg_try_advisory_lock(7)')).toBe(false);
    cluster.timer('db', 'keep-alive');
    expect(sql('a2', 'select pg_try_advisory_lock(7)')).toBe(true);
    expect(cluster.result().history.at(-1).time).toBeLessThan(3100);
  });

  test('a story says which connection waits for which', async () => {
    const cluster = scenario(await systemOf(PROGRAM, server));
    ask(cluster, 'a1', 'sql', 'select pg_advisory_lock(1)');
    ask(cluster, 'a1', 'other', 'select pg_advisory_lock(1)');
    ask(cluster, 'a1', 'sql', 'select pg_advisory_unlock(1)');
    expect(cluster.result().story()).toContain('a1 (conn 2) waits for a lock of a1 (conn 1)');
  });

  test('what cannot be repeated is refused, or breaks determinism, by its statement', async () => {
    await expect(answerTo(PROGRAM, server, 'create database other')).rejects.toThrow(
      /"create database other"\. Squall cannot repeat CREATE DATABASE/,
    );
    await expect(answerTo(PROGRAM, server, 'select 1; checkpoint')).rejects.toThrow(
      /"select 1; checkpoint"\. Squall cannot repeat CHECKPOINT/,
    );
    const { violations } = await answerTo(PROGRAM, server, "select pg_read_file('/proc/sys/kernel/random/uuid')");
    expect(violations).toMatchObject([
      { property: 'determinism', message: expect.stringContaining('select pg_read_file') },
    ]);
  });

  test('a schema that fails is named with its line', async () => {
    const schema = join(scratch(), 'bad.sql');
    writeFileSync(schema, 'select 1;\ncreate tabel x;\n');
    await expect(answerTo(PROGRAM, await postgres({ schema }), 'select 1')).rejects.toThrow(
      /bad\.sql:2: ERROR: +syntax error/,
    );
  });

  test.for([
    [{ shema: 'x' }, /no option "shema"\. Did you mean "?schema/],
    [{ schema: '/no/such.sql' }, /The schema \/no\/such.sql does not exist/],
    [{ settings: { autovacuum: true } }, /cannot set autovacuum/],
    [{ deadClientMs: 0 }, /"deadClientMs" of postgres\(\) must be/],
  ])('the options %j are refused', async ([options, message]) => {
    await expect(postgres(options)).rejects.toThrow(message);
  });
});

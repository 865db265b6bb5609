/** The example of docs/services.md. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadProtocol, scenario } from 'squall-sim';
import { postgres, redis } from 'squall-sim/services';
import { expect, test } from 'vitest';
import { findExecutable } from '../../dist/services/executable.js';
import { theWorkshop } from '../../dist/services/lockstep/workshop.js';
import { findPrograms } from '../../dist/services/postgres/actor.js';
import { makeTemplate } from '../../dist/services/postgres/template.js';
import { ROOT, scratch } from '../support/cli.ts';
import { ifInstalled } from './lockstep-support.ts';

const WALLET = join(ROOT, 'docs/examples/wallet');
const servers = await ifInstalled(Promise.all([postgres(), redis()]));

test('the wallet runs for real, counts a repeated top-up once, and stops at SIGTERM', async ({
  skip,
  onTestFinished,
}) => {
  skip(!servers, 'Postgres or Redis is not installed');
  /** Starts a process, and waits until it prints `ready`. */
  const start = (command, args, ready, options) =>
    new Promise((resolve, reject) => {
      const child = spawn(command, args, options).on('error', reject);
      const exit = once(child, 'exit');
      onTestFinished(() => child.kill('SIGQUIT') && exit);
      let output = '';
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (chunk) => {
          output += chunk;
          if (ready.test(output)) resolve({ child, exit, match: ready.exec(output) });
        });
      }
      exit.then(() => reject(new Error(output)));
    });
  const bin = findPrograms();
  const data = makeTemplate(bin, [join(WALLET, 'schema.sql')]).path;
  const [cwd, { user }] = [dirname(data), theWorkshop()];
  const socket = join(cwd, 'redis');
  await Promise.all([
    start(join(bin, 'postgres'), ['-D', data, '-k', cwd, '-h', '', '-F'], /ready to accept/, {
      cwd,
      env: {},
      uid: user,
      gid: user,
    }),
    start(
      findExecutable(['redis-server', 'valkey-server']),
      ['--port', '0', '--unixsocket', socket, '--save', ''],
      /ready to accept/i,
      { cwd },
    ),
  ]);
  const env = { DATABASE_URL: `postgres://postgres@/postgres?host=${cwd}`, REDIS_URL: socket, PORT: '0' };
  const { child, exit, match } = await start(process.execPath, [join(WALLET, 'server.js')], /port (\d+)\n/, { env });
  const url = `http://127.0.0.1:${match[1]}/ann`;
  const topUp = async (key) =>
    (await fetch(url, { method: 'POST', headers: { 'idempotency-key': key }, body: '5' })).status;
  expect(await Promise.all(['a', 'a', 'b'].map(topUp))).toEqual([200, 200, 200]);
  expect([await topUp('a'), await (await fetch(url)).text()]).toEqual([200, '10']);
  child.kill('SIGTERM');
  expect(await exit).toEqual([0, null]);
});

test('with its flaw, a retried top-up counts twice', async ({ skip }) => {
  skip(!servers, 'Postgres or Redis is not installed');
  const cwd = scratch();
  cpSync(WALLET, cwd, { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  execFileSync('git', ['apply', 'flaws/trust-the-cache.patch'], { cwd });
  const cluster = scenario(await loadProtocol(join(cwd, 'protocol.js'))).deliverAll();
  const pass = (...nodes) => {
    for (const [at, to] of nodes.slice(1).entries()) cluster.deliverAll({ from: nodes[at], to });
  };
  cluster.request('u1', { f: 'add', value: 5 });
  pass('u1', 's1', 'u1', 's1', 'cache', 's1', 'db', 's1', 'db', 's1', 'db');
  cluster.step({ do: 'kill', node: 's1' }).deliverAll();
  const { violations, story } = cluster.request('u1', { f: 'read' }).deliverAll().result();
  expect(violations).toMatchObject([{ property: 'counter-bounds' }]);
  expect(story().replace(/\s+/g, ' ')).toMatch(
    /db gets update wallets set .* \[ann, 5\] from s1 .* s2 asks cache: EXISTS topup:\w+ → 0 .* → SELECT 1 {balance: 10}/,
  );
});

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { RedisHealth } from '../../../search/pool/queue/health.ts';
import { connect } from '../../../search/pool/queue/redis.ts';
import { scratch } from '../../support/cli.ts';
import { PATIENCE_MS, resultsIn, summaryIn, TROUBLE, until, workspace } from '../soak/support.ts';

vi.setConfig({ testTimeout: PATIENCE_MS });

const PASSWORD = 'correct-horse';
const HAS_REDIS = spawnSync('redis-server', ['--version']).status === 0;

/** A loopback port that was ours a moment ago, and on which nothing listens. */
async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startRedis({ skip, onTestFinished }, ...more) {
  skip(!HAS_REDIS && !process.env.CI, 'redis-server is not installed');
  const port = await freePort();
  const flags = ['--port', `${port}`, '--bind', '127.0.0.1', '--save', '', '--requirepass', PASSWORD];
  const server = spawn('redis-server', [...flags, ...more], { cwd: scratch(onTestFinished) });
  onTestFinished(() => void server.kill('SIGKILL'));
  await once(server, 'spawn');
  let log = '';
  server.stdout.on('data', (chunk) => {
    log += chunk;
  });
  await until(() => log.includes('Ready to accept connections'));
  return `redis://:${PASSWORD}@127.0.0.1:${port}`;
}

async function startWorker(args, start, env = {}) {
  const worker = start(['worker', '--workers=1', ...args], env);
  await until(() => worker.output.stderr.includes('Serving'));
  return worker;
}

test.concurrent('killing one of two workers in mid-range leaves the single-machine result', async (context) => {
  const [url, { cwd, start }] = [`${await startRedis(context)}?keyPrefix=team:`, workspace(context)];
  const protocol = [TROUBLE, '--set=trouble=throw'];
  const doomed = await startWorker(['--queue', url, ...protocol], start, { TROUBLE_NAP_MS: '40' });
  const soak = start(['soak', ...protocol, '--seeds=120', '--workers=1', '--queue', url, '--out=shared']);
  const runs = () => summaryIn(join(cwd, 'shared'))?.protocols[0].runs;
  await until(() => runs() > 0);
  // Stopped while it is the only worker, so it certainly holds a range.
  doomed.child.kill('SIGSTOP');
  const survivor = await startWorker(['--queue', url, ...protocol], start);
  doomed.child.kill('SIGKILL');
  expect(runs()).toBeLessThan(120);
  const alone = start(['soak', ...protocol, '--seeds=120', '--workers=1', '--out=alone']);
  const ended = await soak.ended;
  expect([ended.status, (await alone.ended).status]).toEqual([1, 1]);
  expect(resultsIn(join(cwd, 'shared'))).toEqual(resultsIn(join(cwd, 'alone')));

  survivor.child.kill('SIGTERM');
  const stopped = await survivor.ended;
  expect(stopped.status).toBe(0);
  const files = readdirSync(join(cwd, 'shared'), { recursive: true }).filter((name) => name.includes('.'));
  const saved = files.map((name) => readFileSync(join(cwd, 'shared', name), 'utf8'));
  expect([ended.stdout, ended.stderr, stopped.stderr, ...saved].join()).not.toContain(PASSWORD);
});

test.concurrent('a worker refuses other code, and text options that it was not given', async (context) => {
  const [url, { cwd, start }] = [await startRedis(context), workspace(context)];
  writeFileSync(join(cwd, 'changed.mjs'), readFileSync(TROUBLE, 'utf8').replace('pings < 5', 'pings < 6'));
  const worker = await startWorker(['--queue', url, TROUBLE, '--set=trouble=exit', '--set=trouble=throw'], start);
  const soaks = [['./changed.mjs'], [TROUBLE, '--set=trouble=throw', '--set=trouble=none']].map((protocol, at) =>
    start(['soak', ...protocol, '--seeds=1', '--workers=1', '--queue', url, '--out', `${at}`]),
  );
  const ended = await Promise.all(soaks.map((soak) => soak.ended));
  expect(ended).toMatchObject([
    { status: 2, stderr: expect.stringContaining("different versions of the protocol's code") },
    { status: 2, stderr: expect.stringContaining("not started with the soak's --set trouble") },
  ]);
  expect(worker.output.stderr).toContain('Refused work on trouble');
  expect(resultsIn(join(cwd, '1')).map(({ runs }) => runs)).toEqual([1, 0]);
});

test.concurrent('a wrong password is named as the cause, and not repeated', async (context) => {
  const url = (await startRedis(context)).replace(PASSWORD, 'wrong-pony');
  const { status, stderr } = await workspace(context).squall(['worker', 'paxos', '--workers=1', '--queue', url]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('did not accept the password')]);
  expect(stderr).not.toContain('pony');
});

test.concurrent('an unreachable Redis or a garbled URL gets one line without the password', async (context) => {
  const address = `127.0.0.1:${await freePort()}`;
  const cases = [
    [
      ['--queue', `redis://:${PASSWORD}@${address}`],
      `Cannot reach Redis at redis://${address}: the connection was refused`,
    ],
    [['--queue', `redis://${address}/${PASSWORD}@${address}`], '--queue takes a URL'],
    [[`redis://:${PASSWORD}@${address}`], 'Put --queue before'],
  ];
  for (const [flags, cause] of cases) {
    const { cwd, squall } = workspace(context);
    const { status, stderr } = await squall(['soak', 'paxos', '--workers=1', ...flags]);
    expect([status, stderr.split('\n').length, readdirSync(cwd)]).toEqual([2, 2, []]);
    expect(stderr).toContain(cause);
    expect(stderr).not.toContain(PASSWORD);
  }
});

test.concurrent('a cluster is refused at the start', async (context) => {
  const url = await startRedis(context, '--cluster-enabled', 'yes', '--cluster-port', `${await freePort()}`);
  await expect(connect(url)).rejects.toThrow(/^Redis Cluster is not supported/);
});

test.concurrent('a frozen Redis counts as lost, until it answers again', async (context) => {
  const link = await connect(`${await startRedis(context)}?keyPrefix=team:&maxRetriesPerRequest=1`);
  context.onTestFinished(link.disconnect);
  const { connection, prefix } = link.options;
  expect([prefix, connection.options.maxRetriesPerRequest]).toEqual(['team:squall', null]);
  const pid = Number(/process_id:(\d+)/.exec(await connection.info())[1]);
  const said = [];
  const health = new RedisHealth(link, (line) => said.push(line));
  process.kill(pid, 'SIGSTOP');
  for (let check = 0; check < 16; check++) health.check();
  expect([connection.status, health.silentMs]).toEqual(['ready', 30_000]);
  process.kill(pid, 'SIGCONT');
  await connection.ping();
  health.check();
  expect(health.isLost).toBe(false);
  expect(said).toEqual([expect.stringMatching(/^Lost .*keyPrefix=team:/), expect.stringMatching(/^Connected/)]);
});

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { clientWorkload, defineProtocol, explore, program, replay, run, scenario } from 'squall-sim';
import { expect, test } from 'vitest';
import { shrinkSchedule } from '../../../dist/search/shrink/index.js';
import { withDigests } from '../../../dist/search/soak/code-digest.js';
import { loadProtocolsUnderTest } from '../../../dist/search/soak/protocol-under-test.js';
import { createExperiment } from '../../../dist/trial/experiment.js';
import { record, sometimes } from '../../../programs/program/public.ts';
import { scratch, squall } from '../../support/cli.ts';
import { runTrial } from '../../support/trials.ts';

const COUNTER = new URL('./fixtures/counter.mjs', import.meta.url);
const asking = (invocation) => clientWorkload({ next: () => invocation });

async function counter(options = {}, system = {}) {
  const roles = { nodes: { count: 1, actor: await program(COUNTER, options) } };
  return defineProtocol({ name: 'counter', roles, ...system });
}

const plain = await counter();
const lastLine = (played) => played.result().history.at(-1);

test('a request is answered, fails, or has an unknown outcome if it throws', () => {
  const played = scenario(plain);
  expect(lastLine(played.request('n1', { f: 'add' }))).toMatchObject({ type: 'ok', value: 1 });
  expect(played.result().history.at(-2)).toMatchObject({ process: 'n1', f: 'counted', value: { count: 1 } });
  expect(played.state('n1')).toEqual({ count: 1, noise: true });
  expect(lastLine(played.request('n1', { f: 'refuse' }))).toMatchObject({ type: 'fail', error: 'not the leader' });
  expect(lastLine(played.request('n1', { f: 'throw' }))).toMatchObject({ type: 'info', error: 'fetch failed: reset' });
  expect(played.result().story()).toMatch(/logs "adding to 0"[\s\S]*logs "nearly full"/);
  expect(() => played.request('n1', { f: 'garbage' })).toThrow(/answered garbage with 7/);
});

test('requests wait for a program that is loading, and invariants do not see it', async () => {
  const invariants = { small: ({ nodes }) => nodes.every(({ state }) => state.count < 2) };
  const played = scenario(await counter({ env: { LOADS_MS: 50 } }, { invariants })).request('n1', { f: 'add' });
  expect(lastLine(played).type).toBe('invoke');
  expect(lastLine(played.timer('n1'))).toMatchObject({ type: 'ok', time: 50 });
  expect(() => played.request('n1', { f: 'add' })).toThrow(/breaks small/);
});

test('an uncaught error and a status other than 0 are exceptions', () => {
  expect(() => scenario(plain).request('n1', { f: 'break' })).toThrow(/breaks exception[\s\S]*counter\.mjs:\d+/);
  expect(() => scenario(plain).request('n1', { f: 'exit', value: 3 })).toThrow(/exited\s+with\s+status\s+3/);
  const draining = scenario(plain).request('n1', { f: 'setStatus', value: 4 });
  expect(() => draining.timer('n1')).toThrow(/exitCode\s+of\s+4/);
});

test('after an exit with status 0 nothing more happens, until a restart', () => {
  const played = scenario(plain).request('n1', { f: 'exit', value: 0 }).request('n1', { f: 'add' });
  const { history } = played.crash('n1').restart('n1').request('n1', { f: 'add' }).check();
  expect(
    history.filter(({ process, type }) => typeof process === 'number' && type !== 'invoke').map(({ type }) => type),
  ).toEqual(['info', 'fail', 'ok']);
  expect(history.map(({ f }) => f)).not.toContain('after the exit');
});

test('a program that ticks all the time shrinks to the steps that matter, and replays exactly', async () => {
  const invariants = { small: ({ nodes }) => nodes.every(({ state }) => state.count < 3) };
  const protocol = await counter({ args: [3, 100] }, { invariants, workload: asking({ f: 'add' }) });
  const failure = run(protocol, { seed: 1, faults: { only: [] } });
  expect(replay(protocol, failure).fingerprint).toBe(failure.fingerprint);
  const shrunk = shrinkSchedule(createExperiment(protocol), failure.schedule, { maxWork: 80_000 });
  expect(replay(protocol, shrunk.steps).steps).toBeLessThanOrEqual(4);
});

test('beats leave out latencies, jitter and housekeeping', async () => {
  const beats = async (args) => createExperiment(await counter({ args })).probe().profile.timeoutsMs;
  expect(await beats([2, 30_000, 171, 50, 233, 190])).toEqual([50, 171]);
  expect(await beats([30_000])).toEqual([100]);
  expect(await beats([2, 400, 30_000])).toEqual([100, 400]);
});

test('a file that is never synced brings a few crashes, and not one for most answers', async () => {
  const protocol = await counter({}, { workload: asking({ f: 'debug' }) });
  const experiment = createExperiment(protocol, { faults: { only: ['crash'], strategy: 'classic' } });
  const { mix, history, faults } = runTrial(experiment, '2');
  expect(mix).toMatchObject({ exposure: 0.7, crash: 0 });
  expect(faults.crash).toBeGreaterThan(0);
  expect(faults.crash).toBeLessThan(history.filter(({ type }) => type === 'ok').length / 10);
});

test('a request that takes minutes is waited for', async () => {
  const protocol = await counter({}, { workload: asking({ f: 'slow', value: 400_000 }) });
  expect(run(protocol, { seed: 1, faults: { only: [], strategy: 'classic' } }).verdict).toBe('valid');
});

test('bad input is named', async () => {
  await expect(program(COUNTER, { evn: {} })).rejects.toThrow(/Did you mean "env"/);
  await expect(program(COUNTER, { args: 'a b' })).rejects.toThrow(/must be a list/);
  await expect(program(COUNTER, { alias: { level: './none.js' } })).rejects.toThrow(/no file .*the alias for "level"/);
  const listing = await counter({ env: ({ nodes }) => ({ PEERS: nodes() }) });
  expect(() => run(listing)).toThrow(/PEERS .* must be a string/);
  await expect(async () => explore(plain)).rejects.toThrow(/cannot see the state of a program/);
});

test('outside a simulation, record and sometimes do nothing', () => {
  expect([record('a', 1), sometimes('b')]).toEqual([undefined, undefined]);
});

const MODULE = `import { defineProtocol, program } from 'squall-sim';
const here = (file) => new URL(file, import.meta.url);
const actor = await program(here('./main.cjs'), { alias: { native: here('./stand-in.cjs') } });
export default defineProtocol({ name: 'same', roles: { nodes: { count: 1, actor } } });`;

function project(folder) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'protocol.mjs'), MODULE);
  writeFileSync(join(folder, 'main.cjs'), "setTimeout(() => console.log(require('native')), 5);");
  writeFileSync(join(folder, 'stand-in.cjs'), "module.exports = 'replaced';");
  return join(folder, 'protocol.mjs');
}

test("a soak's digest covers a program and its aliases, wherever they lie", async () => {
  const digestOf = async (path) => (await withDigests(await loadProtocolsUnderTest([path], {})))[0].digest;
  const root = scratch();
  const [a, b] = ['a', 'b'].map((name) => project(join(root, name)));
  const digests = [await digestOf(a)];
  expect(await digestOf(b)).toBe(digests[0]);
  for (const file of ['main.cjs', 'stand-in.cjs']) {
    writeFileSync(join(root, 'b', file), 'console.log(1);');
    digests.push(await digestOf(b));
  }
  expect(new Set(digests).size).toBe(3);
});

test('runs of two files whose protocols have one name are both kept', () => {
  const cwd = scratch();
  for (const name of ['a', 'b']) squall(['run', project(join(cwd, name)), '--seed', '1', '--faults', 'none'], { cwd });
  expect(readdirSync(join(cwd, 'runs'))).toEqual([expect.stringMatching(/^b_protocol/), 'same']);
  expect(readFileSync(join(cwd, 'runs/same/1/report.html'), 'utf8')).toContain('replaced');
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MAIN, scratch, squall } from '../support/cli.ts';
import { builtIn, failingSeed, knownPath } from '../support/failures.ts';

test('a failing seed leads to shrink, whose result replays, and parts from the fix', () => {
  const cwd = scratch();
  const seed = failingSeed(builtIn('paxos-two-field'), 'agreement');
  expect(squall(['run', 'paxos-two-field', '--seed', seed, '--out', 'long'], { cwd }).stdout).toMatch(/shrink long\n/);

  const shrunk = squall(['shrink', 'long', '--json'], { cwd });
  const [{ dir, steps, originalSteps, fingerprint, ...rest }] = shrunk.json();
  expect(shrunk).toMatchObject({ status: 1, stderr: '' });
  expect(rest).toMatchObject({ verdict: 'invalid', property: 'agreement', minimal: true, seed });
  expect(steps).toBeLessThan(originalSteps);
  expect(existsSync(join(cwd, dir, 'report.html'))).toBe(true);

  const again = squall(['replay', dir], { cwd });
  expect(again).toMatchObject({ status: 1, stderr: '' });
  expect(again.stdout).toContain(`Step ${steps} breaks agreement`);
  expect(again.stdout).toContain(fingerprint);
  expect(again.stdout).not.toMatch(/differ|Explain it/);

  const fixed = ['--protocol', 'paxos-three-field'];
  expect(squall(['replay', dir, ...fixed], { cwd }).stdout).toMatch(/first differ at step.*three-field +ignores it/s);
  expect(squall(['shrink', dir, ...fixed], { cwd }).stderr).toMatch(/does not fail on paxos-three-field/);
  expect(squall(['shrink', dir, '--out', dir], { cwd }).stderr).toMatch(/holds the schedule that is being read/);

  writeFileSync(join(cwd, dir, 'trace.ndjson'), 'damaged');
  expect(squall(['replay', dir, ...fixed], { cwd })).toMatchObject({ status: 0, stderr: '' });
});

test('a run that passes is not shrunk', () => {
  const cwd = scratch();
  const result = squall(['shrink', knownPath('paxos-two-field'), '--protocol', 'paxos-three-field'], { cwd });
  expect(result).toMatchObject({ status: 2, stdout: '' });
  expect(result.stderr).toMatch(/^squall: This run is valid, so there is nothing to shrink.*\n$/);
  expect(existsSync(join(cwd, 'runs'))).toBe(false);
});

test.each(['SIGINT', 'SIGTERM'] as const)('%s keeps the shortest failure so far', async (signal) => {
  const cwd = scratch();
  const begun = join(cwd, 'begun');
  // Every one of many steps is needed, so the search would run for long. The invariant tells when it has begun.
  const protocol = `
    import { writeFileSync } from 'node:fs';
    import { defineProtocol } from 'squall-sim';
    const actor = { start: () => ({ asked: 0 }), request(state) { state.asked++; } };
    const few = ({ nodes }) => nodes[0].state.asked < 5000 || (writeFileSync(${JSON.stringify(begun)}, ''), false);
    export default defineProtocol({ name: 'many', roles: { nodes: { count: 1, actor } }, invariants: { few } });`;
  writeFileSync(join(cwd, 'many.mjs'), protocol);
  writeFileSync(join(cwd, 'many.ndjson'), '{"do":"request","node":"n1","f":"go"}\n'.repeat(5000));
  const args = ['shrink', 'many.ndjson', '--protocol', './many.mjs', '--out', 'out', '--json'];
  const child = spawn(process.execPath, [MAIN, ...args], { cwd });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (data) => (output[name] += data));
  onTestFinished(() => void child.kill('SIGKILL'));
  await vi.waitUntil(() => existsSync(begun), { timeout: 50_000 });
  child.kill(signal);
  expect(await once(child, 'close')).toEqual([1, null]);
  expect(output.stderr).toContain('Shrinking was interrupted');
  expect(JSON.parse(output.stdout)).toMatchObject({ verdict: 'invalid', steps: 5000, minimal: false });
  expect(JSON.parse(readFileSync(join(cwd, 'out/run.json'), 'utf8')).origin).toBe('shrink');
});

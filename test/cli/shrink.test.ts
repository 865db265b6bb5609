import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { workspace } from '../search/soak/support.ts';
import { builtIn, failingSeed, knownPath } from '../support/failures.ts';

test.concurrent('a failing seed leads to shrink, whose result replays, and parts from the fix', async (context) => {
  const { cwd, squall } = workspace(context);
  const seed = failingSeed(builtIn('paxos-two-field'), 'agreement');
  expect((await squall(['run', 'paxos-two-field', '--seed', seed, '--out', 'long'])).stdout).toMatch(/shrink long\n/);

  const shrunk = await squall(['shrink', 'long', '--json']);
  const [{ dir, steps, originalSteps, fingerprint, ...rest }] = shrunk.json();
  expect(shrunk).toMatchObject({ status: 1, stderr: '' });
  expect(rest).toMatchObject({ verdict: 'invalid', property: 'agreement', minimal: true, seed });
  expect(steps).toBeLessThan(originalSteps);
  expect(existsSync(join(cwd, dir, 'report.html'))).toBe(true);

  const again = await squall(['replay', dir]);
  expect(again).toMatchObject({ status: 1, stderr: '' });
  expect(again.stdout).toContain(`Step ${steps} breaks agreement`);
  expect(again.stdout).toContain(fingerprint);
  expect(again.stdout).not.toMatch(/differ|Explain it/);

  const fixed = ['--protocol', 'paxos-three-field'];
  expect((await squall(['replay', dir, ...fixed])).stdout).toMatch(/first differ at step.*three-field +ignores it/s);
  expect((await squall(['shrink', dir, ...fixed])).stderr).toMatch(/does not fail on paxos-three-field/);
  expect((await squall(['shrink', dir, '--timeout', '1ms'])).stdout).toMatch(/not shrunk: no step had been removed/);
  expect((await squall(['shrink', dir, '--out', dir])).stderr).toMatch(/holds the schedule that is being read/);

  writeFileSync(join(cwd, dir, 'trace.ndjson'), 'damaged');
  expect(await squall(['replay', dir, ...fixed])).toMatchObject({ status: 0, stderr: '' });
});

test.concurrent('a run that passes is not shrunk', async (context) => {
  const { cwd, squall } = workspace(context);
  const result = await squall(['shrink', knownPath('paxos-two-field'), '--protocol', 'paxos-three-field']);
  expect(result).toMatchObject({ status: 2, stdout: '' });
  expect(result.stderr).toMatch(/^squall: This run is valid, so there is nothing to shrink.*\n$/);
  expect(existsSync(join(cwd, 'runs'))).toBe(false);
});

test.concurrent.for(['SIGINT', 'SIGTERM'] as const)('%s keeps the shortest failure so far', async (signal, context) => {
  const { cwd, start } = workspace(context);
  const begun = join(cwd, 'begun');
  // Every one of many steps is needed, so the search would run for long. The invariant tells when it has begun.
  const protocol = `
    import { writeFileSync } from 'node:fs';
    import { defineProtocol } from 'squall-sim';
    const actor = { start: () => ({ asked: 0 }), request(state) { state.asked++; } };
    const few = ({ nodes }) => nodes[0].state.asked < 600 || (writeFileSync(${JSON.stringify(begun)}, ''), false);
    export default defineProtocol({ name: 'many', roles: { nodes: { count: 1, actor } }, invariants: { few } });`;
  writeFileSync(join(cwd, 'many.mjs'), protocol);
  writeFileSync(join(cwd, 'many.ndjson'), '{"do":"request","node":"n1","f":"go"}\n'.repeat(600));
  const args = ['shrink', 'many.ndjson', '--protocol', './many.mjs', '--out', 'out', '--json'];
  const { child, output, ended } = start(args);
  await vi.waitUntil(() => existsSync(begun), { timeout: 50_000 });
  child.kill(signal);
  expect([(await ended).status, child.signalCode]).toEqual([1, null]);
  expect(output.stderr).toContain('Shrinking was interrupted');
  expect(JSON.parse(output.stdout)).toMatchObject({ verdict: 'invalid', steps: 600, minimal: false });
  expect(JSON.parse(readFileSync(join(cwd, 'out/run.json'), 'utf8')).origin).toBe('shrink');
});

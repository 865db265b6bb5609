import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, scratch, squall } from '../support/cli.ts';

// Files as version 1 of each format wrote them. Never write them again: add a folder for a new version.
function stored() {
  const cwd = scratch();
  cpSync(join(ROOT, 'test/store/fixtures/version-1'), cwd, { recursive: true });
  return { cwd };
}

test('a stored run replays with its violation, and no step is skipped', () => {
  const [replayed] = squall(['replay', 'run', '--json'], stored()).json();
  expect(replayed).toMatchObject({ verdict: 'invalid', violations: [{ property: 'linearizability' }], skipped: [] });
});

test('a stored run is drawn', () => {
  const folder = stored();
  expect(squall(['report', 'run'], folder)).toMatchObject({ status: 0, stderr: '' });
  expect(readFileSync(join(folder.cwd, 'run/report.html'), 'utf8')).toContain('no order can place');
});

test('a stored history is checked', () => {
  const [checked] = squall(['check', 'run/history.ndjson', '--model=conditional-register', '--json'], stored()).json();
  expect(checked).toMatchObject({ verdict: 'invalid', violations: [{ property: 'linearizability' }] });
});

test('stored soak summaries merge', () => {
  const [merged] = squall(['merge', 'shard-1', 'shard-2', '--out=all', '--json'], stored()).json();
  expect(merged).toMatchObject({ protocol: 'paxos', verdict: 'valid', runs: 20 });
  expect(merged).not.toHaveProperty('underFaults');
});

test('a summary that counts kills and exits keeps them when it is merged with one that knows of neither', () => {
  const folder = stored();
  const path = join(folder.cwd, 'shard-2/summary.json');
  const summary = JSON.parse(readFileSync(path, 'utf8'));
  const exits = [{ calls: 2, seed: 2, error: 'exited with status 1' }];
  Object.assign(summary.protocols[0], { exits }).faults.kill = 7;
  writeFileSync(path, JSON.stringify(summary));
  const { stdout } = squall(['merge', 'shard-1', 'shard-2', '--out=all'], folder);
  expect(stdout).toMatch(/Restarted after +2 exits: exited with status 1, first at seed 2\n.*kill 7/);
});

import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, squall } from '../support/cli.ts';

const HALF_QUORUM = ['explore', 'paxos-three-field+half-quorum', '--acceptors', '2', '--ballots', '2'];

test('a counterexample is told, and saved as a run that replays', () => {
  const cwd = scratch();
  const { status, stdout } = squall([...HALF_QUORUM, '--out', 'found'], { cwd });
  expect(status).toBe(1);
  expect(stdout).toMatch(/shortest schedule that fails has 10 steps:\n 1 {2}p\d is asked to propose v1/);
  expect(existsSync(join(cwd, 'found/report.html'))).toBe(true);
  const { origin, fingerprint } = JSON.parse(readFileSync(join(cwd, 'found/run.json'), 'utf8'));
  expect(origin).toBe('explore');
  expect(squall(['replay', 'found', '--json'], { cwd }).json()).toMatchObject([{ verdict: 'invalid', fingerprint }]);
});

test('a counterexample outlives a folder that cannot be written', () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'file'), '');
  const { status, stderr } = squall([...HALF_QUORUM, '--out', 'file'], { cwd, env: { TMPDIR: cwd } });
  expect(status).toBe(2);
  expect(existsSync(join(/is in (.*) instead/.exec(stderr)[1], 'schedule.ndjson'))).toBe(true);
});

test('a valid search says what it covered, and writes nothing', () => {
  const cwd = scratch();
  const result = squall(['explore', 'paxos', '--ballots', '1', '--json'], { cwd });
  expect(result.status).toBe(0);
  expect(result.json()).toMatchObject([
    { verdict: 'valid', violations: [], states: expect.any(Number), complete: true, dir: null, bounds: { ballots: 1 } },
  ]);
  expect(readdirSync(cwd)).toEqual([]);
});

test('a search that is cut short exits 3', () => {
  const { status, stdout } = squall([...HALF_QUORUM, '--depth', '4']);
  expect(status).toBe(3);
  expect(stdout).toMatch(/unknown, because .*--depth[\s\S]*every schedule of up to 4 steps/);
});

test('a small heap ends the search, not the process', () => {
  const env = { NODE_OPTIONS: '--max-old-space-size=16' };
  const { status, stdout } = squall(['explore', 'tpaxos', '--nodes', '9', '--ballots', '50'], { env });
  expect(status).toBe(3);
  expect(stdout).toContain('heap is nearly full');
});

test('a bad size is refused in one line', () => {
  expect(squall(['explore', 'paxos', '--max-memory', 'lots'])).toMatchObject({
    status: 2,
    stderr: 'squall: --max-memory takes a size above zero, such as 500MB or 2GB, not "lots".\n',
  });
});

test('--faults narrows the search, and the answer says so', () => {
  const { status, stdout } = squall(['explore', 'paxos', '--ballots', '1', '--proposers', '1', '--faults', 'none']);
  expect(status).toBe(0);
  expect(stdout).toMatch(/Faults: +none/);
});

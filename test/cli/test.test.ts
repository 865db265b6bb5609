import { execSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { harsherTests } from '../../report/test/commands.ts';
import { parseLines, ROOT, scratch, squall } from '../support/cli.ts';

const FLOOD = join(ROOT, 'test/cli/fixtures/flood.js');
const BROADCAST = 'test -w broadcast --node-count 3 --time-limit 2 --rate 20 --workers 1'.split(' ');

test('a program with any name passes, with its statistics and a harsher command', () => {
  const cwd = scratch();
  copyFileSync(FLOOD, join(cwd, 'node.bin'));
  const flags = '--bin node.bin --latency 100 --for 1ms --log-stderr --no-ssh --timeout-ms 500 --out out'.split(' ');
  const { status, stdout } = squall([...BROADCAST, ...flags], { cwd });
  expect(Number(/: valid\. (\d+) runs \(seeds 1 to/.exec(stdout)[1])).toBeGreaterThanOrEqual(5);
  expect(stdout).toMatch(/servers .* \d\.\d\d\n/);
  expect(stdout).toMatch(/--bin node.bin .*--latency 100 --timeout-ms 500 --nemesis partition\n/);
  expect(status).toBe(0);
  const again = squall([...BROADCAST, ...flags], { cwd });
  expect(again.stderr).toBe('squall: out already holds summary.json. Choose another folder with --out.\n');
}, 60_000);

test('a failure is shrunk, and its command repeats it', () => {
  const cwd = scratch();
  const flags = '--availability total --node-count 1 --time-limit 0.5 --seeds 1 --from-seed 7 --json refuse'.split(' ');
  const { status, json } = squall([...BROADCAST, '--bin', FLOOD, ...flags], { cwd });
  const [row] = json();
  expect([status, row.byProperty, row.shrunk.seed]).toEqual([1, { availability: 1 }, 7]);
  expect(row.shrunk.steps).toBeLessThan(30);
  const [again] = parseLines(
    execSync(`${row.command.replace(' -- ', ' --json -- ')} || true`, { cwd, encoding: 'utf8' }),
  );
  expect([again.events, again.statistics]).toEqual([row.events, row.statistics]);
}, 60_000);

test.for([
  [['--concurrency', 'n2'], '--concurrency takes a number, perhaps followed by n'],
  [['--nemesis', 'partitions'], 'Did you mean "partition"?'],
])('refuses %s', ([flags, message]) => {
  const { status, stderr } = squall([...BROADCAST, '--bin', FLOOD, ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('faults that were asked for are not suggested again, even if they never fired', () => {
  const spec = { options: { nemesis: ['partition'], nodes: 3 }, faults: { only: ['drop', 'duplicate', 'delay'] } };
  const suggested = harsherTests({ flags: [], args: [] }, { spec, faults: { drop: 0, duplicate: 0 } });
  expect(suggested.map(([adds]) => adds)).toEqual(['paused nodes', 'nodes that restart empty']);
});

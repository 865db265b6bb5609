import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { optionsOf } from '../../cli/flags.ts';
import { terminalText } from '../../report/terminal/terminal-text.ts';
import { removeAbandoned } from '../../store/scratch.ts';
import { DEFAULT_MAX_STEPS } from '../../store/spec.ts';
import { runCommand } from '../../trial/command-line.ts';
import { MAIN, scratch, squall } from '../support/cli.ts';

const shell = (rest) =>
  spawnSync('sh', ['-c', `"$0" "$1" ${rest}`, process.execPath, MAIN], { cwd: scratch(), encoding: 'utf8' });

test.each(['42', '"x"', 'null', '', 'a\nb', "-%s\\'\t\n\n", '\n', '\u202e$HOME`x`\u0085', ' [1] '])(
  'sh reads %j back from a printed command, as an option and as a seed',
  (text) => {
    const options = { tag: text, nodes: text, list: [text] };
    const command = runCommand(
      { protocol: '-p.mjs', options, faults: {}, maxSteps: DEFAULT_MAX_STEPS },
      { tag: 'x' },
      text,
    );
    const script = `npx() { printf '%s\\0' "$@"; }; ${terminalText(command)}`;
    const words = execFileSync('sh', ['-c', script], { encoding: 'utf8' }).split('\0');
    expect(words[2]).toBe('./-p.mjs');
    expect(words[3] === '--seed' ? words[4] : words[3].slice('--seed='.length)).toBe(text);
    expect(optionsOf({ set: words.filter((_, at) => words[at - 1] === '--set') })).toEqual(options);
  },
);

test.runIf(existsSync('/dev/full'))('a stream that cannot be written is named, and is no violation', () => {
  for (const command of ['--help', 'run paxos-two-field --seed 8']) {
    const { status, stderr } = shell(`${command} >/dev/full`);
    expect([status, stderr]).toEqual([2, 'squall: Cannot write to standard output: the disk is full.\n']);
  }
  const { status, stdout } = shell('nonsense 2>/dev/full');
  expect([status, stdout]).toEqual([2, expect.stringContaining('Cannot write to standard error')]);
});

async function longRun(cwd) {
  const child = spawn(process.execPath, [MAIN, 'run', 'paxos', '--nodes', '1000', '--seed', '1'], { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const parent = join(cwd, 'runs/paxos');
  await vi.waitFor(() => expect(readdirSync(parent)).toHaveLength(1), { timeout: 20_000 });
  return { child, parent };
}

test.each(['SIGINT', 'SIGTERM'])('a run that gets %s leaves nothing', async (signal) => {
  const cwd = scratch();
  const { child } = await longRun(cwd);
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([null, signal]);
  expect(readdirSync(cwd)).toEqual([]);
});

test("a run's hidden folder is removed by others only once its process is dead", async () => {
  const { child, parent } = await longRun(scratch());
  removeAbandoned(parent);
  expect(readdirSync(parent)).toHaveLength(1);
  child.kill('SIGKILL');
  await once(child, 'exit');
  execFileSync(process.execPath, [MAIN, 'run', 'paxos', '--seed', '2', '--out', join(parent, '2')]);
  expect(readdirSync(parent)).toEqual(['2']);
});

test('a command that runs in a thread colours its verdict if asked, but never its JSON', () => {
  const printed = (...flags) => squall(['run', 'paxos', '--seed', '1', ...flags], { env: { FORCE_COLOR: '1' } }).stdout;
  expect(printed()).toContain('paxos, seed 1: \u001b[1;32mvalid\u001b[0m\n');
  expect(printed('--json')).not.toContain('\u001b');
});

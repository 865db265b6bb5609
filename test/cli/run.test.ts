import { execSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderName, writeRunFolder } from '../../store/run/folder.ts';
import { readSchedule } from '../../store/run/schedule.ts';
import { openSource } from '../../trial/replay-source.ts';
import { recordSeed } from '../../trial/saved-run.ts';
import { ROOT, scratch, squall } from '../support/cli.ts';
import { builtIn, failingSeed, knownPath } from '../support/failures.ts';
import { runTrial } from '../support/trials.ts';

const recording = (dir) =>
  ['history', 'trace', 'schedule'].map((name) => readFileSync(join(dir, `${name}.ndjson`), 'utf8'));
const savedRun = (dir = join(scratch(), 'run')) => recordSeed(builtIn('paxos'), '1', { dir }).dir;

test('a failing seed says who decided what and when, and its files are the same in a batch in another process', () => {
  const experiment = builtIn('paxos-two-field');
  const seed = failingSeed(experiment, 'agreement');
  const cwd = scratch();
  const { status, stdout } = squall(['run', 'paxos-two-field', '--seed', seed], { cwd });
  expect(status).toBe(1);
  expect(stdout).toMatch(/agreement: l\d decided "v\d+" at \d+ ms, but l\d decided "v\d+" at \d+ ms/);
  for (let other = 0; other < 50; other++) runTrial(experiment, `other ${other}`);
  const { dir } = recordSeed(experiment, seed, { dir: join(cwd, 'again') });
  expect(recording(join(cwd, 'runs/paxos-two-field', seed))).toEqual(recording(dir));
  const check = squall(['check', '--model', 'consensus', join(dir, 'history.ndjson'), '--json']);
  expect([check.status, check.json()[0].violations[0].property]).toEqual([1, 'agreement']);
});

test.each([[[]], [['--seed=-it\'s $a "b"/..']]])('the printed command repeats the run, with seed flags %j', (seed) => {
  const cwd = scratch();
  const flags = ['--nodes', '4', '--set', 'order=promise-first', '--faults', 'crash,delay', '--drop', '0.1'];
  const { stdout } = squall(['run', 'tpaxos', ...seed, ...flags, '--duration', '2s'], { cwd });
  expect(execSync(stdout.match(/^Repeat it: (.*)/m)![1], { cwd, encoding: 'utf8' })).toBe(stdout);
  expect(readdirSync(join(cwd, 'runs/tpaxos'))).toHaveLength(1);
});

test("the thesis's schedule is valid on three-field, and the output says which steps no longer applied", () => {
  const { status, stdout } = squall(['replay', knownPath('paxos-two-field'), '--protocol', 'paxos-three-field']);
  expect(status).toBe(0);
  expect(stdout).toContain('line 26, deliver accept from p1 to a1: p1 had sent a1 no accept');
});

test.each([
  ['paxos', 'none of its messages could be delivered'],
  ['scylla-paxos', 'there is no node p1'],
])('a shipped schedule is found from any folder, and on %s, which it does not fit, is unknown', (protocol, cause) => {
  const { status, json } = squall(['replay', 'runs/known/paxos-two-field.ndjson', '--protocol', protocol, '--json']);
  expect([status, json()[0].reason]).toEqual([3, expect.stringContaining(cause)]);
});

test('list names 6 correct protocols and 20 flaws', () => {
  const listed = squall(['list', '--json']).json();
  expect([listed.length, listed.filter((entry) => entry.breaks).length]).toEqual([37, 30]);
});

test.each([
  [['run', 'paxos-two-feld'], 'Did you mean paxos-two-field?'],
  [['run', 'paxos', '--sead', '1'], 'Unknown argument: sead'],
  [['run', 'paxos', '--drop', '1.5'], 'from 0 to 1'],
  [['run', 'paxos', '--drop', 'lots'], '--drop takes a number'],
  [['run', 'paxos', '--faults', 'fire'], 'no fault "fire"'],
  [['run', 'paxos', '--acceptors', '0'], 'number of acceptors'],
  [['run', 'paxos', '--clients', '2'], 'no option "clients"'],
  [['run', 'paxos', '--out', '/dev/null/run'], 'Cannot write the run'],
  [['run'], 'Name a protocol'],
  [['run', 'paxos', '--seeds', '5'], 'Did you mean --seed?'],
  [['run', 'paxos', '--json=yes'], '--json takes no value'],
  [['check', 'history.edn', '--strict=1'], '--strict takes no value'],
  [['run', 'paxos', '--workload', 'echo'], 'paxos is no file'],
  [['run', 'paxos', '--set', 'acceptors=3', '--acceptors', '5'], 'disagree'],
  [['run', 'paxos', '--faults', 'none', '--shapes', 'ring'], 'partitions are off'],
  [['run', join(ROOT, 'docs/examples/starter/protocol.ts'), '--workload', 'echo'], 'is a protocol and no program'],
  [['replay', 'nowhere'], 'no run or schedule at nowhere'],
])('%j is refused in one line, and writes nothing', (args, cause) => {
  const cwd = scratch();
  const { status, stdout, stderr } = squall(args, { cwd });
  expect([status, stdout, stderr.trim().split('\n').length, readdirSync(cwd)]).toEqual([2, '', 1, []]);
  expect(stderr).toContain(cause);
});

describe('a run folder', () => {
  const edit = (path, change) => writeFileSync(path, change(readFileSync(path, 'utf8')));

  test.each([
    ['run.json', (text) => text.slice(0, 50), /run.json is damaged/],
    ['run.json', (text) => text.replace('"version": 1', '"version": 99'), /version 99.*Upgrade/],
    ['run.json', (text) => text.replace('"options"', '"other"'), /fields are missing/],
    ['schedule.ndjson', (text) => text.slice(0, -9), /schedule.ndjson, line \d+: this is not one complete/],
    ['schedule.ndjson', (text) => text.replace('"version":2', '"version":3'), /version 3.*Upgrade/],
    ['schedule.ndjson', () => '', /is empty/],
  ])('with a damaged %s is refused: %#', (file, change, cause) => {
    const dir = savedRun();
    edit(join(dir, file), change);
    expect(() => openSource(dir)).toThrow(cause);
  });

  test('replaces an earlier run, and leaves other files alone', () => {
    const dir = savedRun();
    writeFileSync(join(dir, 'notes.txt'), 'mine');
    recordSeed(builtIn('paxos'), '2', { dir });
    expect([openSource(dir).record!.seed, readFileSync(join(dir, 'notes.txt'), 'utf8')]).toEqual(['2', 'mine']);
  });

  test.each(['run.json', 'history.ndjson', 'report.html'])("never replaces someone else's %s", (name) => {
    const dir = scratch();
    writeFileSync(join(dir, name), '{"mine":true}');
    expect(() => savedRun(dir)).toThrow(/not part of a run/);
    expect([readdirSync(dir), readFileSync(join(dir, name), 'utf8')]).toEqual([[name], '{"mine":true}']);
  });

  test('is left whole if a folder has taken the name of one of its files', () => {
    const dir = savedRun();
    const before = recording(dir);
    mkdirSync(join(dir, 'report.html'));
    expect(() => recordSeed(builtIn('paxos'), '2', { dir })).toThrow(/report.html is not part of a run/);
    expect([openSource(dir).record!.name, recording(dir)]).toEqual(['paxos', before]);
  });

  test('is not drawn from a trace that lacks its end', () => {
    const dir = savedRun();
    edit(join(dir, 'trace.ndjson'), (text) => text.split('\n').slice(0, 30).join('\n'));
    expect(squall(['report', dir])).toMatchObject({ status: 2, stderr: expect.stringMatching(/ends at step \d+ of/) });
  });

  test('is written whole or not at all', () => {
    const parent = scratch();
    const earlier = savedRun(join(parent, 'earlier'));
    const before = [readdirSync(earlier), recording(earlier)];
    const fillDisk = (staging) => {
      writeFileSync(join(staging, 'history.ndjson'), 'half');
      throw Object.assign(new Error(), { code: 'ENOSPC' });
    };
    for (const dir of [earlier, join(parent, 'new')])
      expect(() => writeRunFolder(dir, fillDisk)).toThrow('disk is full');
    expect(readdirSync(parent)).toEqual(['earlier']);
    expect([readdirSync(earlier), recording(earlier)]).toEqual(before);
  });

  test('has a name of its own for any seed', () => {
    const names = ['a/b', 'a_b', '..', '.', '', 'x'.repeat(300), 'x'.repeat(301), '\ud800', '\ud801'].map(folderName);
    expect(new Set(names).size).toBe(names.length);
    for (const name of names) expect(name).toMatch(/^[\w~][\w.~]{0,99}$/);
  });
});

test('a schedule reads the same with comments, CRLF, a byte-order mark or UTF-16', () => {
  const text = `\ufeff# mine\r\n\r\n${readFileSync(knownPath('paxos-two-field'), 'utf8').replaceAll('\n', '\r\n')}`;
  const path = join(scratch(), 'mine.ndjson');
  for (const encoding of ['utf8', 'utf16le'] as const) {
    writeFileSync(path, text, encoding);
    expect(readSchedule(path).steps).toEqual(readSchedule(knownPath('paxos-two-field')).steps);
  }
});

import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drawRun, runFolderOf } from '../../cli/report/draw-run.ts';
import { scratch, squall } from '../support/cli.ts';
import { knownRun } from '../support/pictures.ts';

const STALE_READ = '{"process":0,"type":"invoke","f":"read"}\n{"process":0,"type":"ok","f":"read","value":3}\n';
const read = (...path) => readFileSync(join(...path), 'utf8');

test('report draws the same page again, and beside another protocol if asked', async () => {
  const dir = await knownRun('paxos-two-field');
  const [page, files] = [read(dir, 'report.html'), readdirSync(dir)];
  rmSync(join(dir, 'report.html'));
  expect(squall(['report', dir])).toMatchObject({ status: 0, stdout: `Wrote ${join(dir, 'report.html')}\n` });
  expect(read(dir, 'report.html')).toBe(page);
  expect(squall(['report', dir, '--against', 'paxos-three-field']).status).toBe(0);
  expect(read(dir, 'report.html')).toContain('paxos-three-field ignores it');
  expect(readdirSync(dir)).toEqual(files);
});

test('standard output holds only the format that was sent there', async () => {
  const cwd = scratch();
  const result = squall(['report', await knownRun('paxos-two-field'), '--mermaid', '-', '--svg', 'new/a.svg'], { cwd });
  expect(result).toMatchObject({ status: 0, stderr: 'Wrote new/a.svg\n' });
  expect(result.stdout).toMatch(/^sequenceDiagram\n( {2}.*\n)+$/);
  expect(read(cwd, 'new/a.svg')).toMatch(/^<svg /);
});

test('a file of another kind is never overwritten', async () => {
  const cwd = scratch();
  for (const name of ['a.ndjson', 'b.ndjson']) writeFileSync(join(cwd, name), STALE_READ);
  const dir = await knownRun('paxos-two-field');
  for (const args of [
    ['check', '--report', 'a.ndjson', 'b.ndjson'],
    ['report', dir, '--svg', 'a.ndjson'],
  ]) {
    expect(squall(args, { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('would overwrite a.ndjson'),
    });
    expect(read(cwd, 'a.ndjson')).toBe(STALE_READ);
  }
});

test("check --report writes a page, and keeps the verdict's exit status and JSON", () => {
  const cwd = scratch();
  const result = squall(['check', '-', '--json', '--report', 'page.html'], { cwd, input: STALE_READ });
  expect(result.status).toBe(1);
  expect(result.json()).toMatchObject([{ verdict: 'invalid' }]);
  expect(read(cwd, 'page.html')).toContain('does not fit');
});

test('what cannot be drawn is refused, with its cause', async () => {
  const dir = await knownRun('scylla-paxos+as-specified');
  expect(runFolderOf(join(dir, 'run.json'))).toBe(dir);
  expect(() => runFolderOf('runs/known/paxos-two-field.ndjson')).toThrow(/"squall replay" makes a run/);
  await expect(drawRun(dir, ['html'], { around: 9999 })).rejects.toThrow(/no step 9999/);
  writeFileSync(join(dir, 'history.ndjson'), '\n{"process":');
  await expect(drawRun(dir, ['html'], {})).rejects.toThrow(/history.ndjson, line 2/);
  writeFileSync(join(dir, 'order.json'), '{"format":"squall-order","version":1}');
  await expect(drawRun(dir, ['html'], {})).rejects.toThrow(/order.json is damaged/);
  writeFileSync(join(dir, 'order.json'), '{"format":"squall-order","version":2}');
  await expect(drawRun(dir, ['html'], {})).rejects.toThrow(/Upgrade/);
});

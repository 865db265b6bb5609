import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { SOAK_REPORTS } from '../../../report/soak/reports.ts';
import { merge } from '../../../search/soak/merge.ts';
import { loadExperiment } from '../../../trial/experiment.ts';
import { runSeed } from '../../../trial/seed.ts';
import { MAIN, scratch, squall } from '../../support/cli.ts';
import { PATIENCE_MS, resultsIn, summaryIn, TROUBLE, until, workspace } from './support.ts';

vi.setConfig({ testTimeout: PATIENCE_MS, hookTimeout: PATIENCE_MS });

describe('a soak of a range', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'squall-test-'));
  const soak = (...flags) => squall(['soak', 'paxos+no-retry', 'paxos', '--seeds', '60', ...flags], { cwd });
  const merged = (...parts) => merge({ parts: parts.map((part) => join(cwd, part)), out: join(scratch(), 'out') });
  let whole: ReturnType<typeof soak>;

  beforeAll(() => {
    whole = soak('--workers', '2', '--out', 'whole', '--json');
    for (const shard of [1, 2]) soak('--workers', '1', '--shard', `${shard}/2`, '--out', `shard${shard}`);
  });
  afterAll(() => rmSync(cwd, { recursive: true }));

  test('counts what a plain loop over its seeds does', async () => {
    const experiment = await loadExperiment({ protocol: 'paxos+no-retry' });
    const seeds = Array.from({ length: 60 }, (_, at) => runSeed(experiment, String(at + 1)));
    const trials = seeds.map(([decisive]) => decisive);
    const failing = trials.flatMap(({ verdict }, at) => (verdict === 'invalid' ? [at + 1] : []));
    const runs = seeds.flat();
    expect(runs.length).toBeGreaterThan(trials.length);
    const events = runs.reduce((sum, { steps }) => sum + steps, 0);
    expect(whole.status).toBe(1);
    expect(whole.json()).toMatchObject([
      { runs: 60, events, failures: failing.length, failingSeeds: failing.slice(0, 20) },
      { protocol: 'paxos', verdict: 'valid', runs: 60, failures: 0, byProperty: {}, failingSeeds: [] },
    ]);
    expect(whole.json()[0].byProperty).toEqual({ termination: failing.length });
    const drops = runs.reduce((sum, { faults }) => sum + faults.drop, 0);
    expect(resultsIn(join(cwd, 'whole'))[0].faults.drop).toBe(drops);
    const early = seeds.filter((own) => own.some((run) => run.workUnderFaults.progressed));
    const operations = runs.reduce((sum, run) => sum + run.workUnderFaults.operations, 0);
    expect(whole.json()[0].underFaults).toEqual({ runs: 60, progressed: early.length, operations });
    const strategies = {};
    for (const { mix } of failing.map((seed) => trials[seed - 1]))
      strategies[mix.strategy] = (strategies[mix.strategy] ?? 0) + 1;
    expect(whole.json()[0].strategiesByProperty).toEqual({ termination: strategies });
  });

  test('keeps three shrunk runs, to which its page links', () => {
    const dir = join(cwd, 'whole');
    expect(readdirSync(dir).sort()).toEqual(['failures', 'junit.xml', 'summary.html', 'summary.json', 'summary.md']);
    const links = [...readFileSync(join(dir, 'summary.html'), 'utf8').matchAll(/href="(failures[^"]*)"/g)];
    expect(links.map(([, link]) => existsSync(join(dir, decodeURI(link))))).toEqual([true, true, true]);
    const [kept] = resultsIn(dir)[0].kept;
    expect(JSON.parse(readFileSync(join(dir, kept.dir, 'run.json'), 'utf8')).origin).toBe('shrink');
    expect(squall(kept.command.split(' ').slice(2)).stdout).toContain('termination');
  });

  test('is what its shards, on other numbers of workers, merge to', () => {
    const { status } = squall(['merge', 'shard2', 'shard1/summary.json', '--out', 'merged'], { cwd });
    expect(status).toBe(1);
    expect(resultsIn(join(cwd, 'merged'))).toEqual(resultsIn(join(cwd, 'whole')));
    expect(existsSync(join(cwd, 'merged', resultsIn(join(cwd, 'merged'))[0].kept[0].dir, 'report.html'))).toBe(true);
  });

  test('merge names gaps, and passes no protocol that has one', () => {
    const { gaps, protocols } = merged('shard1').summary;
    expect(gaps).toEqual(expect.arrayContaining(['shard 2/2 is missing', 'paxos was not run on seeds 31 to 60']));
    expect(protocols.map(({ verdict }) => verdict)).toEqual(['invalid', 'unknown']);
  });

  test('merge refuses overlaps, other options, and damaged or newer summaries', () => {
    const altered = (change) => {
      const summary = summaryIn(join(cwd, 'shard2'));
      change(summary);
      writeFileSync(join(cwd, 'altered.json'), JSON.stringify(summary));
      return () => merged('shard1', 'altered.json');
    };
    expect(() => merged('whole', 'shard2')).toThrow(/both ran seeds 31 to 60/);
    expect(altered((one) => Object.assign(one.protocols[0].spec.faults, { drop: 0.5 }))).toThrow(/drop unset, not 0.5/);
    expect(altered((one) => Object.assign(one.protocols[0], { digest: '' }))).toThrow(/another version of the code/);
    expect(altered((one) => delete one.protocols[1].groups)).toThrow(/is damaged/);
    expect(altered((one) => Object.assign(one, { version: 2 }))).toThrow(/Upgrade/);
  });

  test('marks as new only what the baseline did not break', () => {
    const baseline = summaryIn(join(cwd, 'shard1'));
    const newSince = () => {
      writeFileSync(join(cwd, 'baseline.json'), JSON.stringify(baseline));
      const options = { parts: [join(cwd, 'whole')], out: scratch(), baseline: join(cwd, 'baseline.json') };
      const { dir, summary } = merge({ ...options, reports: SOAK_REPORTS });
      const junit = readFileSync(join(dir, 'junit.xml'), 'utf8');
      return [
        summary.protocols.map(({ newProperties }) => newProperties),
        junit.match(/broke \S+ \(NEW|The baseline .*/g),
      ];
    };
    expect(newSince()).toEqual([[[], []], null]);
    baseline.protocols[0].groups = [];
    Object.assign(baseline.protocols[0].spec.faults, { only: [], drop: 0.5 });
    baseline.protocols.pop();
    expect(newSince()).toEqual([
      [['termination'], []],
      [
        'broke termination (NEW',
        expect.stringMatching(/^The baseline ran with other options: --faults none, not .*; drop 0.5, not unset$/),
        'The baseline did not soak this protocol, so any failure is new',
      ],
    ]);
  });

  test('is neither overwritten, nor resumed with other options', () => {
    const before = summaryIn(join(cwd, 'whole'));
    expect(soak('--out', 'whole')).toMatchObject({ status: 2, stderr: expect.stringContaining('already holds') });
    const other = soak('--out', 'whole', '--resume', '--from-seed', '2');
    expect(other).toMatchObject({ status: 2, stderr: expect.stringContaining('--from-seed 1, not 2') });
    expect(summaryIn(join(cwd, 'whole'))).toEqual(before);
  });

  test('stays whole when no more can be written', () => {
    const before = summaryIn(join(cwd, 'whole'));
    const words = [process.execPath, MAIN, 'soak', 'paxos+no-retry', 'paxos', '--seeds=60', '--out=whole', '--resume'];
    const limited = spawnSync('sh', ['-c', 'ulimit -f 1; exec "$@"', 'sh', ...words], { cwd, encoding: 'utf8' });
    expect(limited.status).toBe(2);
    expect(limited.stderr).toMatch(/^squall: Cannot write to whole: .*--resume\.\n$/);
    expect(summaryIn(join(cwd, 'whole'))).toEqual(before);
  });
});

test.concurrent('a timed soak prints its fresh seed, holds its folder, and on SIGINT writes the summary so far', async (context) => {
  const { cwd, start, squall } = workspace(context);
  const args = ['soak', 'paxos', '--for', '1h', '--workers', '1', '--out', 'night'];
  const { child, ended } = start([...args, '--json']);
  await until(() => summaryIn(join(cwd, 'night'))?.protocols[0].runs > 0);
  const second = await squall([...args, '--resume']);
  child.kill('SIGINT');
  const { status, stderr, json } = await ended;
  const summary = summaryIn(join(cwd, 'night'));
  expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining('Another soak') });
  expect(summary.plan.fromSeed).toBeGreaterThan(1e6);
  expect(stderr).toContain(`from seed ${summary.plan.fromSeed}`);
  expect([status, summary.status, summary.verdict]).toEqual([3, 'interrupted', 'unknown']);
  expect(json()[0].runs).toBe(summary.protocols[0].runs);
  expect(readFileSync(join(cwd, 'night/summary.md'), 'utf8')).toContain('Interrupted soak');
});

test.concurrent('after SIGKILL and then SIGTERM, resuming loses no seed and counts none twice', async (context) => {
  const { cwd, start, squall } = workspace(context);
  const dir = join(cwd, 'night');
  const args = (napMs) => ['soak', TROUBLE, '--set=trouble=none', `--set=napMs=${napMs}`, '--seeds', '200'];
  const whole = squall([...args(0), '--workers=1', '--out=unbroken']);
  const runs = () => summaryIn(dir)?.protocols[0].runs ?? 0;
  for (const signal of ['SIGKILL', 'SIGTERM']) {
    const before = runs();
    const { child, ended } = start([...args(25), '--workers=2', '--out=night', ...(before ? ['--resume'] : [])]);
    await until(() => runs() > before);
    child.kill(signal);
    await ended;
    expect(summaryIn(dir).status).toBe(signal === 'SIGKILL' ? 'running' : 'interrupted');
    expect(runs()).toBeLessThan(200);
  }
  expect((await squall([...args(25), '--workers=3', '--out=night', '--resume'])).status).toBe(0);
  await whole;
  const { spec: _, ...unbroken } = resultsIn(join(cwd, 'unbroken'))[0];
  expect(resultsIn(dir)[0]).toMatchObject({ ...unbroken, runs: 200, covered: [[1, 201]] });
});

test.concurrent('fail-fast runs past voting violations to the first graver one', async (context) => {
  const { cwd, squall } = workspace(context);
  const [result] = (
    await squall(['soak', 'paxos-two-field', '--fail-fast', '--workers=2', '--out=o', '--json'])
  ).json();
  const [{ groups, stopped }] = resultsIn(join(cwd, 'o'));
  expect(result.byProperty).toMatchObject({ agreement: 1, voting: expect.any(Number) });
  expect([stopped, result.runs]).toEqual(['fail-fast', groups[0].firstSeed]);
});

test.concurrent('each value of a repeated option is soaked, and a value that is overridden is told', async (context) => {
  const flags = ['--set=learners=1', '--set=learners=2', '--seeds=9', '--seeds=2', '--workers=1', '--json'];
  const { stderr, json } = await workspace(context).squall(['soak', 'paxos', ...flags]);
  expect(json()).toMatchObject([1, 2].map((learners) => ({ runs: 2, options: { learners } })));
  expect(stderr.match(/.*more than once.*/g)).toEqual([
    '--seeds is given more than once, and only its last value counts.',
  ]);
});

test.each([
  [{ strategy: 'clasic' }, 'classic'],
  [{ seeds: '0' }, 'The number of seeds'],
  [{ shard: '3/2' }, '--shard takes i/n'],
  [{ workers: '0' }, 'The number of workers'],
  [{ resume: true }, 'There is no soak at'],
  [{ protocol: ['paxos', 'tpaxos'], set: 'nonsense=1' }, 'has no option "nonsense"'],
])('soak paxos %j is refused in one line, and writes nothing', async (flags, cause) => {
  const { soakUntil } = await import('../../../dist/cli/soak/soak.js');
  const cwd = scratch();
  const all = { protocol: 'paxos', workers: '1', out: join(cwd, 'out'), ...flags };
  const { name, message } = await soakUntil(new AbortController().signal, all).catch((error) => error);
  expect([name, message.split('\n').length, readdirSync(cwd)]).toEqual(['InputError', 1, []]);
  expect(message).toContain(cause);
});

test('the status is running until the failing runs and the reports are written', async () => {
  const { soak } = await import('../../../dist/search/soak/soak.js');
  const out = scratch();
  const seen = new Set();
  const note = () => String(seen.add(summaryIn(out).status));
  const reports = { files: { 'report.txt': note }, decorate: note };
  await soak({ protocols: [TROUBLE], options: { trouble: 'throw' }, seeds: 60, workers: 1, out, reports });
  expect([...seen, summaryIn(out).status]).toEqual(['running', 'finished']);
  expect(resultsIn(out)[0].kept).not.toEqual([]);
});

import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { CELL, newPulse } from '../../../search/soak/pool/pulse.ts';
import { watch } from '../../../search/soak/pool/watchdog.ts';
import { scratch, squall } from '../../support/cli.ts';
import { PATIENCE_MS, resultsIn, TROUBLE } from './support.ts';

vi.setConfig({ testTimeout: PATIENCE_MS });
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const IMPATIENT = { SQUALL_HANG_SECONDS: '0.3' };

function soak(trouble, cwd, env = IMPATIENT) {
  const flags = ['--set', `trouble=${trouble}`, '--seeds=12', '--workers=1', '--out', trouble];
  const { status } = squall(['soak', TROUBLE, ...flags], { cwd, env });
  return { status, ...resultsIn(join(cwd, trouble))[0] };
}

test('a loop is a hang at the very seeds where a throw is an exception, and can be run, replayed and kept', () => {
  const cwd = scratch();
  const [thrown, looped] = [soak('throw', cwd), soak('loop', cwd)];
  expect(thrown.failures).toBeGreaterThan(0);
  expect(looped).toMatchObject({ status: 1, runs: 12, failingSeeds: thrown.failingSeeds });
  expect(looped.byProperty).toEqual({ hang: thrown.failures });
  const [{ command, dir, message }] = looped.kept;
  for (const args of [command.split(' ').slice(2), ['replay', join('loop', dir)], ['shrink', join('loop', dir)]]) {
    const { status, json } = squall([...args, '--json'], { cwd, env: IMPATIENT });
    expect([status, json()[0].violations]).toMatchObject([1, [{ property: 'hang', message }]]);
  }
  for (const [trouble, cause] of [
    ['exit', 'process.exit(0)'],
    ['kill', 'SIGKILL'],
  ]) {
    const died = soak(trouble, cwd, {});
    expect(died).toMatchObject({ status: 1, runs: 12, failingSeeds: thrown.failingSeeds });
    expect(died.kept[0]).toMatchObject({ property: 'exception', message: expect.stringContaining(cause) });
  }
});

test.each([
  ['loop', 'start', 'hang', /^n1, at step 0, starting: did not return/, IMPATIENT],
  ['loop', 'message', 'hang', /handling ping from n\d: did not return/, IMPATIENT],
  ['exit', 'checker', 'exception', /the protocol's code called process.exit\(0\)/, {}],
  ['memory', 'message', 'exception', /ran out of memory/, { NODE_OPTIONS: '--max-old-space-size=100' }],
])('run reports a %s in %s', (trouble, when, property, message, env) => {
  const { status, json } = squall(['run', TROUBLE, `--set=trouble=${trouble}`, `--set=when=${when}`, '--json'], {
    env,
  });
  expect([status, json()[0].violations]).toMatchObject([1, [{ property, message: expect.stringMatching(message) }]]);
});

test('compare gives up on a protocol that always loops, and finishes the other', () => {
  const args = ['compare', TROUBLE, 'paxos', '--set=when=start', '--seeds=50', '--workers=2'];
  const { status, stdout } = squall(args, { env: IMPATIENT });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^runs +3 +50$/m);
  expect(stdout).toContain('trouble was stopped early, after 3 runs that never returned');
  expect(stdout).toContain('hang: n1, at step 0, starting');
});

/** Whether the watchdog gives up within `seconds`, in each tenth of which `during` returns the processor time used. */
function isHung(seconds, during) {
  vi.useFakeTimers();
  let user = 0;
  vi.spyOn(process, 'cpuUsage').mockImplementation(() => ({ user, system: 0 }));
  const pulse = newPulse();
  pulse[CELL.edges] = 1;
  const hung = vi.fn();
  const unwatch = watch(pulse, { stalled() {}, hung });
  for (let tenth = 0; tenth < seconds * 10; tenth++) {
    user += 1000 * during(pulse, tenth);
    vi.advanceTimersByTime(100);
  }
  unwatch();
  return hung.mock.calls.length > 0;
}

test('the watchdog counts the processor time of one step, and nothing else', () => {
  const stepEvery4s = (pulse, tenth) => {
    if (tenth % 40 === 0) pulse[CELL.edges] += 2;
    return 100;
  };
  expect(isHung(6, () => 100)).toBe(true);
  expect(isHung(600, stepEvery4s)).toBe(false);
  expect(isHung(200, () => 2)).toBe(false);
  expect(isHung(10, (_, tenth) => (tenth === 5 ? 3_600_000 : 0))).toBe(false);
  expect(isHung(301, () => 0)).toBe(true);
});

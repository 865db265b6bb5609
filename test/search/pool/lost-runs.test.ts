import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { CELL, newHeartbeat } from '../../../search/pool/heartbeat.ts';
import { watch } from '../../../search/pool/watchdog.ts';
import { readRunRecord } from '../../../store/run/record.ts';
import { loadExperiment } from '../../../trial/experiment.ts';
import { runSeed } from '../../../trial/seed.ts';
import { runTrial } from '../../support/trials.ts';
import { PATIENCE_MS, resultsIn, TROUBLE, workspace } from '../soak/support.ts';

vi.setConfig({ testTimeout: PATIENCE_MS });
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const IMPATIENT = { SQUALL_HANG_SECONDS: '0.2' };

/** Four seeds, of which the third meets the trouble and the fourth does not. */
async function troubledRange() {
  const experiment = await loadExperiment({ protocol: TROUBLE, options: { trouble: 'throw' } });
  const outcomes = Array.from({ length: 300 }, (_, seed) => runTrial(experiment, `${seed}`).violations.length).join('');
  return outcomes.indexOf('0010');
}

/** A seed that meets the trouble in its second run. Its classic run is the longer, so a recording that began with that would stop there. */
async function troubledSecondRun() {
  const experiment = await loadExperiment({ protocol: TROUBLE, options: { trouble: 'throw', when: 'timer' } });
  for (let seed = 0; seed < 300; seed++) {
    const [{ verdict, steps, mix, violations }, other] = runSeed(experiment, `${seed}`);
    if (verdict === 'invalid' && other?.steps > 2 * steps) return { seed, strategy: mix.strategy, ...violations[0] };
  }
}

const from = await troubledRange();
const inSecondRun = await troubledSecondRun();

async function soak(trouble, { cwd, squall }, env = {}) {
  const flags = [`--set=trouble=${trouble}`, `--from-seed=${from}`, '--seeds=4', '--workers=1', '--out=soak'];
  expect((await squall(['soak', TROUBLE, ...flags], env)).status).toBe(1);
  const [result] = resultsIn(join(cwd, 'soak'));
  expect(result).toMatchObject({ runs: 4, failingSeeds: [from + 2] });
  return result.kept[0];
}

test.concurrent('a loop is a hang of its seed alone, which run, replay and shrink report too', async (context) => {
  const space = workspace(context);
  const { command, dir, message } = await soak('loop', space, IMPATIENT);
  const commands = [command.split(' ').slice(2), ['replay', join('soak', dir)], ['shrink', join('soak', dir)]];
  const ended = commands.map((args, at) => space.squall([...args, '--json', `--out=${at}`], IMPATIENT));
  for (const { status, json } of await Promise.all(ended)) {
    expect([status, json()[0].violations]).toMatchObject([1, [{ property: 'hang', message }]]);
  }
});

test.concurrent.for(['loop', 'exit'])(
  "a %s in a seed's second run is recorded at its handler",
  async (trouble, context) => {
    const { cwd, squall } = workspace(context);
    const { seed, strategy, step, node } = inSecondRun;
    const protocol = [TROUBLE, `--set=trouble=${trouble}`, '--set=when=timer'];
    const [run] = await Promise.all([
      squall(['run', ...protocol, `--seed=${seed}`, '--json'], IMPATIENT),
      squall(['soak', ...protocol, `--from-seed=${seed}`, '--seeds=1', '--workers=1', '--out=soak'], IMPATIENT),
    ]);
    expect(run.json()).toMatchObject([{ strategy, violations: [{ step, node }] }]);
    const [{ groups, kept }] = resultsIn(join(cwd, 'soak'));
    expect(groups[0].strategies).toEqual({ [strategy]: 1 });
    expect(kept[0].command).not.toContain('--strategy');
    const record = readRunRecord(join(cwd, 'soak', kept[0].dir));
    expect([record.faults, record.fingerprint]).toEqual([{}, run.json()[0].fingerprint]);
  },
);

test.concurrent.for([
  ['exit', 'process.exit(0)'],
  ['kill', 'SIGKILL'],
])('a handler that calls %s fails its seed alone', async ([trouble, cause], context) => {
  expect(await soak(trouble, workspace(context))).toMatchObject({
    property: 'exception',
    message: expect.stringContaining(cause),
  });
});

test.concurrent.for([
  ['loop', 'message', 'hang', /handling ping from n\d: did not return/, IMPATIENT],
  ['exit', 'checker', 'exception', /the protocol's code called process.exit\(0\)/, {}],
  ['memory', 'message', 'exception', /ran out of memory/, { NODE_OPTIONS: '--max-old-space-size=64' }],
])('run reports a %s in %s', async ([trouble, when, property, message, env], context) => {
  const args = ['run', TROUBLE, `--set=trouble=${trouble}`, `--set=when=${when}`, '--json'];
  const { status, json } = await workspace(context).squall(args, env);
  expect([status, json()[0].violations]).toMatchObject([1, [{ property, message: expect.stringMatching(message) }]]);
});

test.concurrent('compare gives up on a protocol that always loops, and finishes the other', async (context) => {
  const args = ['compare', TROUBLE, 'paxos', '--set=when=start', '--seeds=10', '--workers=1'];
  const { status, stdout } = await workspace(context).squall(args, IMPATIENT);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^runs +3 +10$/m);
  expect(stdout).toContain('trouble was stopped early, after 3 runs that never returned');
  expect(stdout).toContain('hang: n1, at step 0, starting');
});

/** Whether the watchdog gives up within `seconds`, in each tenth of which `during` returns the processor time used. */
function isHung(seconds, during) {
  vi.useFakeTimers();
  let user = 0;
  vi.spyOn(process, 'cpuUsage').mockImplementation(() => ({ user, system: 0 }));
  const heartbeat = newHeartbeat();
  heartbeat[CELL.entriesAndExits] = 1;
  const hung = vi.fn();
  const unwatch = watch(heartbeat, { stalled() {}, hung });
  for (let tenth = 0; tenth < seconds * 10; tenth++) {
    user += 1000 * during(heartbeat, tenth);
    vi.advanceTimersByTime(100);
  }
  unwatch();
  return hung.mock.calls.length > 0;
}

test('the watchdog counts the processor time of one step, and nothing else', () => {
  const stepEvery4s = (heartbeat, tenth) => {
    if (tenth % 40 === 0) heartbeat[CELL.entriesAndExits] += 2;
    return 100;
  };
  expect(isHung(6, () => 100)).toBe(true);
  expect(isHung(30, stepEvery4s)).toBe(false);
  expect(isHung(200, () => 2)).toBe(false);
  expect(isHung(10, (_, tenth) => (tenth === 5 ? 3_600_000 : 0))).toBe(false);
  expect(isHung(301, () => 0)).toBe(true);
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { postgres, redis } from 'squall-sim/services';
import { describe, expect, test, vi } from 'vitest';
import { MAIN, scratch, squall } from '../support/cli.ts';
import { fixture, ifInstalled } from './lockstep-support.ts';

vi.setConfig({ testTimeout: 60_000 });

const PROTOCOL = fileURLToPath(fixture('lockstep-protocol.mjs'));
const areInstalled = (await ifInstalled(postgres())) && (await ifInstalled(redis()));
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

/** The processes that run in a folder. */
function processesIn(folder) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return /^\d+$/.test(pid) && readlinkSync(`/proc/${pid}/cwd`).startsWith(folder);
    } catch {
      return false;
    }
  });
}

/** Starts a run whose server never finishes its command. Its servers are those in a temporary folder of its own. */
async function startEndless(env, atEnd) {
  const TMPDIR = scratch(atEnd);
  chmodSync(TMPDIR, 0o755);
  const child = spawn(process.execPath, [MAIN, 'run', PROTOCOL, '--seed', '1'], {
    cwd: scratch(atEnd),
    env: { ...process.env, ...env, TMPDIR },
  });
  atEnd(() => child.kill('SIGKILL'));
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const ended = once(child, 'close').then(([status]) => ({ status, stderr }));
  const hasWorked = (pid) => Number(readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ')[11]) > 20;
  const isServer = (pid) =>
    readFileSync(`/proc/${pid}/environ`, 'latin1').includes('SQUALL_TURNS') || env.SERVER === 'redis';
  const busy = await eventually(() =>
    Number(
      processesIn(TMPDIR)
        .find((pid) => isServer(pid) && hasWorked(pid))
        .toString(),
    ),
  );
  const expectNothingLeft = () =>
    eventually(() =>
      expect([...processesIn(TMPDIR), ...readdirSync(TMPDIR).filter((name) => name.startsWith('squall-'))]).toEqual([]),
    );
  return { child, busy, ended, expectNothingLeft };
}

const ENDLESS_SQL = { SERVER: 'postgres', COMMAND: 'do $$ begin loop end loop; end $$' };
const ENDLESS_LUA = { SERVER: 'redis', COMMAND: 'EVAL repeat\tuntil(false) 0' };

describe.skipIf(!areInstalled)('where Postgres and Redis are installed', () => {
  test('a kill of Squall leaves no process and no folder', async ({ onTestFinished }) => {
    const { child, expectNothingLeft } = await startEndless(ENDLESS_SQL, onTestFinished);
    child.kill('SIGKILL');
    await expectNothingLeft();
  });

  test('a server that dies is bad input, and no verdict', async ({ onTestFinished }) => {
    const { busy, ended, expectNothingLeft } = await startEndless(ENDLESS_LUA, onTestFinished);
    process.kill(busy, 'SIGKILL');
    expect(await ended).toEqual({
      status: 2,
      stderr: expect.stringContaining('Redis was ended by SIGKILL while running EVAL for a1'),
    });
    await expectNothingLeft();
  });

  test('so is one that hangs', () => {
    const { status, stderr } = squall(['soak', PROTOCOL, '--workers', '1'], {
      env: { ...ENDLESS_LUA, SQUALL_HANG_SECONDS: '0.3' },
    });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/Redis did not answer for 1.8 s while running EVAL/)]);
  });

  test("a run records its server's version, and its report needs no server", () => {
    const out = scratch();
    const env = { SERVER: 'redis', COMMAND: 'PING' };
    expect(squall(['run', PROTOCOL, '--seed', '1', '--duration', '50ms', '--out', out], { env }).status).toBe(0);
    expect(JSON.parse(readFileSync(join(out, 'run.json'), 'utf8')).servers).toEqual([
      expect.stringMatching(/^(Redis|Valkey) \d/),
    ]);
    expect(squall(['report', out], { env: { PATH: '' } }).status).toBe(0);
  });
});

test.skipIf(process.platform !== 'linux')('a server that is missing is named with the command that installs it', () => {
  const { status, stderr } = squall(['run', PROTOCOL], { env: { SERVER: 'redis', PATH: '' } });
  expect([status, stderr]).toEqual([2, expect.stringContaining('Install it: apt-get install redis-server')]);
});

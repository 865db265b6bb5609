import { scenario } from 'squall-sim';
import { redis } from 'squall-sim/services';
import { describe, expect, test, vi } from 'vitest';
import { answerTo, ask, ifInstalled, systemOf } from './lockstep-support.ts';

vi.setConfig({ testTimeout: 60_000 });

const PROGRAM = 'lockstep-redis.mjs';
const server = await ifInstalled(redis());

describe.skipIf(!server)('where Redis is installed', () => {
  test("it blocks, expires and draws by the simulator's clock and seed", async () => {
    const { value, violations } = await answerTo(PROGRAM, server, 'everything');
    expect(violations).toEqual([]);
    expect(value).toEqual({
      keys: 0,
      lease: ['1', null],
      watched: null,
      script: '[5,2]',
      timedOut: [null, 15],
      inTurn: [[null, null], 7],
      woken: [['jobs', 'x'], 7],
      idError: true,
      expired: ['session', true],
      large: 400_000,
      info: true,
      random: expect.any(Array),
    });
  });

  test.for([
    [true, 'kept'],
    [false, null],
  ])('a crash with durable: %s leaves %s, and no script', async ([durable, value]) => {
    const cluster = scenario(await systemOf(PROGRAM, await redis({ durable })));
    expect(ask(cluster, 'a1', 'call', 'SET key kept')).toBe('OK');
    const sha = ask(cluster, 'a1', 'call', 'SCRIPT LOAD return(1)');
    cluster.crash('db').restart('db');
    expect(ask(cluster, 'a2', 'call', 'GET key')).toBe(value);
    expect(ask(cluster, 'a2', 'call', `EVALSHA ${sha} 0`)).toMatch(/^NOSCRIPT/);
  });

  test.for(['BGSAVE', 'CONFIG SET maxmemory 1'])('%s is refused by name', async (command) => {
    await expect(answerTo(PROGRAM, server, command)).rejects.toThrow(
      `a1 sent Redis ${command.replace(' 1', '')}, which`,
    );
  });
});

import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { loadProtocol, replay, run, shrink } from 'squall-sim';
import { expect, test } from 'vitest';
import { ROOT, scratch } from '../../support/cli.ts';

const faults = { only: ['delay', 'drop', 'crash', 'pause', 'clock', 'clog', 'partition', 'torn'], strategy: 'classic' };

function store(flaw) {
  const cwd = scratch();
  cpSync(join(ROOT, 'docs/examples/store'), cwd, { recursive: true });
  if (flaw) execFileSync('git', ['apply', `flaws/${flaw}.patch`], { cwd });
  return loadProtocol(join(cwd, 'protocol.js'));
}

function firstFailure(protocol, seeds) {
  for (let seed = 1; seed <= seeds; seed++) {
    const result = run(protocol, { seed, faults });
    if (result.verdict === 'invalid') return result;
  }
}

test("the guide's store survives two seeds, whose runs are the same on every version of Node", async () => {
  const protocol = await store();
  expect([1, 2].map((seed) => run(protocol, { seed }))).toMatchObject([
    { verdict: 'valid', fingerprint: 'ab5d1fb68b12942d' },
    { verdict: 'valid', fingerprint: '02f921769e882e16' },
  ]);
});

test('a torn record that stops its recovery is found, shrunk and replayed', async () => {
  const protocol = await store('torn-record');
  const shrunk = shrink(protocol, firstFailure(protocol, 20), { timeoutMs: 1000 });
  expect(shrunk.violations).toMatchObject([{ property: 'exception', message: expect.stringContaining('wal.js') }]);
  expect(replay(protocol, shrunk).fingerprint).toBe(shrunk.fingerprint);
});

test.each(['early-ack', 'double-apply'])('the patch %s applies', async (flaw) => {
  expect((await store(flaw)).name).toBe('store');
});

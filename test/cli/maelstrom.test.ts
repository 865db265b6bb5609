import { join } from 'node:path';
import { maelstromProtocol, soak } from 'squall-sim';
import { expect, test } from 'vitest';
import { ROOT, scratch, squall } from '../support/cli.ts';

const CASPAXOS = join(ROOT, 'docs/examples/maelstrom/caspaxos.js');
const STALE_READS = join(ROOT, 'docs/examples/maelstrom/stale-reads.js');
/** Two nodes are enough for a stale read, and shrink much sooner than three. */
const LIN_KV = ['--maelstrom', '--workload', 'lin-kv', '--nodes', '2'];

test('CASPaxos passes, and stale reads are caught, repeated, shrunk and replayed', () => {
  const cwd = scratch();
  const json = (...args) => squall([...args, '--json'], { cwd }).json();

  const seeds = ['--seeds', '1', '--from-seed', '6', '--workers', '1'];
  const [correct, stale] = json('compare', CASPAXOS, STALE_READS, ...LIN_KV, ...seeds);
  expect(correct).toMatchObject({ verdict: 'valid', runs: 1 });
  expect(Object.keys(stale.byProperty)).toEqual(['linearizability']);

  const seed = String(stale.failingSeeds[0]);
  const { stdout } = squall(['run', STALE_READS, ...LIN_KV, '--seed', seed, '--out', 'whole'], { cwd });
  expect(stdout).toContain(`stale-reads.js --maelstrom --workload lin-kv --seed ${seed} --nodes 2\n`);
  expect(stdout).toContain(`fingerprint ${json('replay', 'whole')[0].fingerprint}`);

  const [shrunk] = json('shrink', 'whole', '--out', 'shrunk');
  expect(shrunk.verdict).toBe('invalid');
  expect(shrunk.steps).toBeLessThanOrEqual(16);
  expect(json('replay', 'shrunk')[0]).toMatchObject({ verdict: 'invalid', fingerprint: shrunk.fingerprint });
  // The other program sends none of these messages.
  expect(json('replay', 'shrunk', '--protocol', CASPAXOS)[0].verdict).toBe('unknown');
}, 120_000);

test('a missing or unknown workload is one line, and exit status 2', () => {
  for (const flags of [['--maelstrom'], ['--maelstrom', '--workload', 'raft']]) {
    const { status, stderr } = squall(['run', CASPAXOS, ...flags]);
    expect(status).toBe(2);
    expect(stderr).toMatch(/^squall: .*lin-kv, broadcast, echo, .*txn-rw-register\.\n$/);
  }
});

test("the library's soak keeps the options that the protocol was made with", async () => {
  const small = await maelstromProtocol(CASPAXOS, { workload: 'lin-kv', nodes: 1 });
  const { protocols } = await soak(small, { seeds: 2, workers: 1, options: { clients: 2 } });
  expect(protocols[0]).toMatchObject({ verdict: 'valid', spec: { options: { nodes: 1, clients: 2 } } });
  const other = await maelstromProtocol(STALE_READS, { workload: 'lin-kv' });
  await expect(soak([small, other])).rejects.toThrow('different options');
});

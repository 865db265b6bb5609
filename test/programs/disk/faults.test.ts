import { clientWorkload, defineProtocol, program, replay, run, shrink } from 'squall-sim';
import { expect, test } from 'vitest';

let flaw = '';
const actor = await program(new URL('./fixtures/log.mjs', import.meta.url), { args: () => [flaw] });
const definition = {
  name: 'log',
  timeoutMs: 20,
  roles: { nodes: { count: 1, actor } },
  workload: clientWorkload({
    model: 'cas-register',
    clients: 1,
    next: ({ random, serial }) => (random.chance(0.5) ? { f: 'read' } : { f: 'write', value: serial }),
  }),
};
const protocol = defineProtocol(definition);
const play = (seed, only) => run(protocol, { seed, faults: { only, durationMs: 250 } });

function firstFailure(only) {
  for (let seed = 1; seed <= 100; seed++) {
    const played = play(seed, only);
    if (played.verdict === 'invalid') return played;
  }
  throw new Error('no seed fails');
}

test('a careful log survives every fault of the disk, and its seeds replay exactly', () => {
  flaw = '';
  const fired = { torn: 0, 'disk-error': 0 };
  for (let seed = 1; seed <= 8; seed++) {
    const played = play(seed, ['crash', 'torn', 'disk-error']);
    expect(played.violations).toEqual([]);
    expect(replay(protocol, played).history).toEqual(played.history);
    for (const name in fired) fired[name] += played.faultsFired[name];
  }
  expect(Math.min(...Object.values(fired))).toBeGreaterThan(0);
});

test('seeds find a recovery that trusts a torn last record', () => {
  flaw = 'trusts-tail';
  const story = firstFailure(['crash', 'torn']).story().replace(/\s+/g, ' ');
  expect(story).toMatch(/loses \d+ bytes? of wal\.log, but keeps[\s\S]*SyntaxError/);
});

test('a disk error is legal only where named, and the shrinker keeps only the one that matters', async () => {
  flaw = 'ignores-errors';
  const disk = { do: 'timer', node: 'n1', name: 'disk' };
  const failedSync = [disk, disk, disk, disk, { ...disk, diskErrors: [{ call: 1, code: 'EIO' }] }];
  const schedule = [
    { do: 'request', node: 'n1', f: 'write', value: 1 },
    ...failedSync,
    { do: 'crash', node: 'n1' },
    { do: 'restart', node: 'n1' },
    { do: 'request', node: 'n1', f: 'read' },
    ...failedSync,
  ];
  expect(replay(protocol, schedule).illegal[0].reason).toBe('the fault disk-error is off');
  const shrunk = await shrink(defineProtocol({ ...definition, faults: ['crash', 'disk-error'] }), schedule);
  expect(shrunk.schedule.flatMap((step) => step.diskErrors ?? [])).toHaveLength(1);
  expect(shrunk.story()).toMatch(
    /writes "\\n\[1]" to wal\.log[\s\S]*fsync wal\.log fails with EIO; tells[\s\S]*loses 4 bytes of wal\.log/,
  );
});

test('disk-error is refused where no program could meet it', () => {
  const plain = defineProtocol({ name: 'plain', roles: { nodes: { count: 1, actor: { start: () => ({}) } } } });
  expect(() => run(plain, { seed: 1, faults: { only: ['disk-error'] } })).toThrow(
    /strikes only the files of a program/,
  );
});

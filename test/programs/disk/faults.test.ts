import { clientWorkload, defineProtocol, program, replay, run, shrink } from 'squall-sim';
import { expect, test } from 'vitest';

let flaw = '';
const actor = await program(new URL('./fixtures/log.mjs', import.meta.url), { args: () => [flaw] });
const protocol = defineProtocol({
  name: 'log',
  timeoutMs: 20,
  roles: { nodes: { count: 1, actor } },
  workload: clientWorkload({
    model: 'cas-register',
    clients: 1,
    next: ({ random, serial }) => (random.chance(0.5) ? { f: 'read' } : { f: 'write', value: serial }),
  }),
});
const play = (seed, only) => run(protocol, { seed, faults: { only, durationMs: 500 } });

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
  for (let seed = 1; seed <= 12; seed++) {
    const played = play(seed, ['crash', 'torn', 'disk-error']);
    expect(played.violations).toEqual([]);
    expect(replay(protocol, played).history).toEqual(played.history);
    for (const name in fired) fired[name] += played.faultsFired[name];
  }
  expect(Math.min(...Object.values(fired))).toBeGreaterThan(0);
});

test.each([
  ['no-fsync', ['crash'], /appends \d+ bytes to wal\.log[\s\S]*loses \d+ bytes of wal\.log/, 0],
  ['trusts-tail', ['crash', 'torn'], /keeps \d+ bytes? of wal\.log, but loses/, 0],
  ['ignores-errors', ['crash', 'disk-error'], /fsync wal\.log fails with E/, 1],
])('the flaw %s is found with %j, and shrinks to a short story', async (name, only, told, errors) => {
  flaw = name;
  const shrunk = await shrink(protocol, firstFailure(only));
  expect(shrunk.story().replace(/\s+/g, ' ')).toMatch(told);
  expect(shrunk.schedule.length).toBeLessThan(30);
  expect(shrunk.schedule.flatMap((step) => step.diskErrors ?? [])).toHaveLength(errors);
});

test('disk-error is refused where no program could meet it', () => {
  const plain = defineProtocol({ name: 'plain', roles: { nodes: { count: 1, actor: { start: () => ({}) } } } });
  expect(() => run(plain, { seed: 1, faults: { only: ['disk-error'] } })).toThrow(
    /strikes only the files of a program/,
  );
});

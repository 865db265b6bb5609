import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { merge } from '../../../search/soak/merge.ts';
import { loadProtocolsUnderTest } from '../../../search/soak/protocol-under-test.ts';
import { resultOf } from '../../../search/soak/result.ts';
import { emptyTally } from '../../../search/soak/tally.ts';
import { summaryOf } from '../../../store/soak/summary.ts';
import { scratch } from '../../support/cli.ts';

const [PAXOS] = await loadProtocolsUnderTest(['paxos'], {});

/** A timed shard of three, which drew its own first seed. */
function shard(index, seeds, damage = () => {}) {
  const fromSeed = index * 1e9;
  const tally = { ...emptyTally(), runs: 20, progressed: 20 };
  const result = resultOf(PAXOS, { tally, covered: [[fromSeed, fromSeed + 20]], seconds: 1 });
  const plan = { fromSeed, seeds, forMs: 1000, shard: { index, count: 3 }, failFast: false };
  const summary = summaryOf({
    status: 'finished',
    startedAt: '',
    plan,
    protocols: [{ ...result, digest: '', kept: [] }],
  });
  damage(summary, summary.protocols[0]);
  const dir = scratch();
  writeFileSync(join(dir, 'summary.json'), JSON.stringify(summary));
  return { dir };
}

const merged = (...parts) => merge({ parts: parts.map(({ dir }) => dir), out: scratch() });

test.each([undefined, 1_000_000])('timed shards of %s seeds merge alike in any number of steps', (seeds) => {
  const [one, two, three] = [1, 2, 3].map((index) => shard(index, seeds));
  const partial = merged(merged(one), three);
  expect(partial.summary).toMatchObject({ verdict: 'unknown', gaps: ['shard 2/3 is missing'] });
  const { summary } = merged(partial, merged(two));
  expect(summary).toEqual(merged(one, two, three).summary);
  expect([summary.verdict, summary.gaps, summary.plan.seeds]).toEqual(['valid', [], seeds]);
});

test('an unfinished shard stays a gap in later merges', () => {
  const killed = shard(1, undefined, (summary) => Object.assign(summary, { status: 'running' }));
  expect(merged(merged(killed), shard(2), shard(3)).summary.gaps).toEqual([expect.stringContaining('did not run')]);
});

test.each([
  ['lists no protocol', (summary) => summary.protocols.pop()],
  ['lists a protocol twice', (summary, paxos) => summary.protocols.push(paxos)],
  ['its status', (summary) => Object.assign(summary, { status: 'done' })],
  ['counts 20 runs, but covers', (_, paxos) => paxos.covered[0][1]--],
  ['not in the plan', (_, paxos) => Object.assign(paxos, { covered: [[1, 21]] })],
  ['a count above', (_, paxos) => paxos.progressed++],
  ['counts 1 failures', (_, paxos) => paxos.failures++],
  ['counts 0 failures', (_, paxos) => paxos.failingSeeds.push(1e9)],
])('a summary is damaged: %s', (cause, damage) => {
  expect(() => merged(shard(1, undefined, damage))).toThrow(new RegExp(`is damaged: .*${cause}`));
});

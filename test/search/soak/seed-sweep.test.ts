import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { planOf, seedsOf } from '../../../search/soak/plan.ts';
import { resultOf } from '../../../search/soak/result.ts';
import { SeedSweep } from '../../../search/soak/seed-sweep.ts';
import { addTallies, emptyTally } from '../../../search/soak/tally.ts';
import { gapsIn, joinSpans, overlapOf } from '../../../store/soak/spans.ts';

const SEEDS = [1, 301];

function tallyOf(seed) {
  const property = seed % 97 === 0 ? 'agreement' : seed % 5 === 0 ? 'voting' : undefined;
  const examples = [{ seed, steps: (seed * 7) % 13, message: '' }];
  const failure = property && {
    failures: 1,
    failingSeeds: [seed],
    stopsFast: property !== 'voting',
    groups: [{ property, runs: 1, firstSeed: seed, strategies: { [seed % 2 ? 'classic' : 'chase']: 1 }, examples }],
  };
  const underFaults = { runs: 1, progressed: seed % 2, operations: seed };
  const secondUnknown = seed % 7 === 0 ? { runs: 1, seed, strategy: 'drift', reason: `${seed}` } : undefined;
  return {
    ...emptyTally(),
    runs: 1,
    events: seed,
    underFaults,
    secondUnknown,
    marks: { [`mark ${seed % 3}`]: 1 },
    ...failure,
  };
}

function work({ from, to, failFast }, most) {
  let tally = emptyTally();
  let seed = from;
  while (seed < Math.min(to, from + most) && !(failFast && tally.stopsFast)) tally = addTallies(tally, tallyOf(seed++));
  return { to: seed, tally, busyMs: 1 };
}

/** Four workers whose ranges come back in any order, cut short or not at all, with restarts in between. */
function search(choices, failFast, restarts) {
  const rules = { seeds: SEEDS, origin: 1, failFast, givesUp: () => false };
  let sweep = new SeedSweep({}, rules);
  let running = [];
  for (let turn = 0; !sweep.isDone; turn++) {
    const { pick = 0, most = 50, fate } = choices[turn] ?? {};
    while (sweep.hasWork && running.length < 4) running.push(sweep.take());
    const [task] = running.splice(pick % running.length, 1);
    sweep.receive(task, fate === 'lost' ? undefined : work(task, most));
    if (fate === 'interrupted' && restarts) sweep.flush();
    if (restarts && (fate === 'interrupted' || fate === 'killed')) {
      sweep = new SeedSweep({}, rules, sweep.checkpoint);
      running = [];
    }
  }
  return sweep.checkpoint;
}

const choices = fc.array(
  fc.record({
    pick: fc.nat(3),
    most: fc.integer({ min: 1, max: 40 }),
    fate: fc.constantFrom('done', 'done', 'done', 'done', 'lost', 'interrupted', 'killed'),
  }),
  { maxLength: 40, size: 'max' },
);

fc.configureGlobal({ numRuns: 50 });

describe('a sweep', () => {
  test('counts every seed once, whatever happens to its ranges', () => {
    const { tally } = work({ from: 1, to: 301 }, 300);
    fc.assert(
      fc.property(choices, (chosen) => {
        expect(search(chosen, false, true)).toMatchObject({ tally, covered: [SEEDS] });
      }),
    );
  });

  test('with fail-fast stops at the lowest seed that broke more than voting', () => {
    fc.assert(
      fc.property(choices, (chosen) => {
        expect(search(chosen, true, false)).toMatchObject({ covered: [[1, 98]], stopped: 'fail-fast' });
      }),
    );
  });
});

test('a tally keeps the lowest 20 seeds, and the 3 shortest runs of each property, gravest first', () => {
  const { failingSeeds, groups } = work({ from: 1, to: 301 }, 300).tally;
  expect(failingSeeds).toEqual([5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 97]);
  expect(groups.map(({ property, runs }) => `${property} ${runs}`)).toEqual(['agreement 3', 'voting 60']);
  expect(groups[1].examples.map(({ seed }) => seed)).toEqual([65, 130, 195]);
});

test.each([
  [{ runs: 9, progressed: 1 }, 'valid'],
  [{ runs: 0 }, 'unknown'],
  [{ runs: 9 }, 'unknown'],
  [{ runs: 9, progressed: 9, limited: 1, firstLimited: { seed: 1, reason: '' } }, 'unknown'],
  [{ runs: 9, failures: 1, limited: 1, firstLimited: { seed: 1, reason: '' } }, 'invalid'],
])('a batch of %j is %s', (counts, verdict) => {
  expect(resultOf({}, { tally: { ...emptyTally(), ...counts }, covered: [], seconds: 0 }).verdict).toBe(verdict);
});

test('shards cover their range exactly, and timed ones never meet', () => {
  fc.assert(
    fc.property(fc.integer({ min: 20, max: 1e9 }), fc.integer({ min: 1, max: 20 }), (seeds, count) => {
      for (const length of [{ seeds }, { forMs: 1 }]) {
        const shardOf = (_, at) => seedsOf(planOf({ ...length, fromSeed: 7, shard: { index: at + 1, count } }));
        const spans = Array.from({ length: count }, shardOf);
        expect(spans.some((span, at) => overlapOf([span], spans.slice(0, at)))).toBe(false);
        if ('seeds' in length) expect(joinSpans(spans)).toEqual([[7, 7 + seeds]]);
      }
    }),
  );
});

test('gaps are the seeds that no span holds', () => {
  const span = fc.tuple(fc.nat(30), fc.nat(30));
  const holds = (spans, seed) => spans.some(([from, to]) => from <= seed && seed < to);
  fc.assert(
    fc.property(span, fc.array(span), fc.nat(30), (whole, spans, seed) => {
      expect(holds(gapsIn(whole, spans), seed)).toBe(holds([whole], seed) && !holds(spans, seed));
    }),
  );
});

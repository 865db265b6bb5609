import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { shrinkSchedule, shrinkUntil } from '../../../search/shrink/index.ts';
import { failingSchedule } from '../../../search/shrink/save-shrunk.ts';
import { targetOf } from '../../../search/shrink/target.ts';
import { replayTrial } from '../../../trial/trial.ts';
import { builtIn, FLAWS, failingSeed, known } from '../../support/failures.ts';

const broken = (experiment, steps) => replayTrial(experiment, steps).violations.map(({ property }) => property);

function expectShrunk(experiment, original, shrunk, property) {
  const [before, after] = [original, shrunk.steps].map((steps) => replayTrial(experiment, steps));
  expect(broken(experiment, shrunk.steps)).toContain(property);
  expect(after.skipped).toEqual([]);
  expect(after.steps).toBeLessThanOrEqual(before.steps);
  expect(shrunk.steps.length).toBeLessThanOrEqual(original.length);
}

function expectMinimal(experiment, { steps, property, cutShort }) {
  expect(cutShort).toBeUndefined();
  const spare = steps.filter((_, at) => broken(experiment, steps.toSpliced(at, 1)).includes(property));
  expect(spare).toEqual([]);
}

test.each(FLAWS)('the known run of $name shrinks to one that only the flaw breaks', ({ name, breaks }) => {
  const { flawed, correct, steps } = known(name);
  const shrunk = shrinkSchedule(flawed, steps, { property: breaks, maxWork: 20_000 });
  expectShrunk(flawed, steps, shrunk, breaks);
  expect(broken(correct, shrunk.steps)).toEqual([]);
});

test('shrinking keeps the property and never grows the schedule, wherever it is stopped', () => {
  const names = ['paxos-two-field', 'paxos-three-field+half-quorum', 'paxos+no-retry', 'scylla-paxos+as-specified'];
  const flaws = fc.constantFrom(...FLAWS.filter(({ name }) => names.includes(name)));
  fc.assert(
    fc.property(flaws, fc.nat(1e9), fc.nat(40_000), ({ name, breaks }, from, maxWork) => {
      const experiment = builtIn(name);
      const steps = failingSchedule(experiment, failingSeed(experiment, breaks, from));
      expectShrunk(experiment, steps, shrinkSchedule(experiment, steps, { property: breaks, maxWork }), breaks);
    }),
    { numRuns: 5 },
  );
});

describe('a two-field failure', () => {
  const experiment = builtIn('paxos-two-field');
  const steps = failingSchedule(experiment, failingSeed(experiment, 'agreement'));

  test('shrinks to a median of at most 22 steps, none of which can go', () => {
    let seed = '0';
    const lengths = Array.from({ length: 3 }, () => {
      seed = failingSeed(experiment, 'agreement', Number(seed) + 1);
      const shrunk = shrinkSchedule(experiment, failingSchedule(experiment, seed));
      expect(shrunk.property).toBe('agreement');
      expectMinimal(experiment, shrunk);
      return replayTrial(experiment, shrunk.steps).steps;
    });
    expect(lengths.sort((a, b) => a - b)[1]).toBeLessThanOrEqual(22);
  });

  test('shrinks the same way every time, with or without a signal', async () => {
    const watched = await shrinkUntil(new AbortController().signal, experiment, steps, { maxWork: 100_000 });
    expect(watched).toEqual(shrinkSchedule(experiment, steps, { maxWork: 100_000 }));
  });

  test('shrinks further for a lesser property', () => {
    const shrunk = shrinkSchedule(experiment, steps, { property: 'voting' });
    expect(broken(experiment, shrunk.steps)).toEqual(['voting']);
    expect(() => shrinkSchedule(experiment, steps, { property: 'validity' })).toThrow(/does break: agreement, voting/);
  });

  test('keeps the best so far when it is cut short, and says why', async () => {
    const byWork = shrinkSchedule(experiment, steps, { maxWork: 20_000 });
    const results = [byWork, shrinkSchedule(experiment, steps, { timeoutMs: 0 })];
    results.push(await shrinkUntil(AbortSignal.abort(), experiment, steps));
    expect(results.map(({ cutShort }) => cutShort)).toEqual(['work', 'timeout', 'interrupt']);
    for (const shrunk of results) expectShrunk(experiment, steps, shrunk, 'agreement');
    expect(byWork.steps.length).toBeLessThan(steps.length);
  });

  test('is told one round at a time', () => {
    const { steps: told } = shrinkSchedule(experiment, known('paxos-two-field').steps);
    const kinds = told.map((step) => ('type' in step ? step.type : step.do));
    const round = ['promise', 'promise', 'accept', 'accept', 'learn', 'learn'];
    const prepare = ['request', 'prepare', 'prepare'];
    expect(kinds).toEqual([...prepare, ...prepare, ...round, 'timer', ...round]);
  });
});

test('a termination violation keeps its whole healed phase, in which the correct protocol finishes', () => {
  const experiment = builtIn('paxos+no-retry');
  const shrunk = shrinkSchedule(experiment, failingSchedule(experiment, failingSeed(experiment, 'termination')));
  expect(shrunk.steps.at(-1)?.do).toBe('settle');
  expectMinimal(experiment, shrunk);
  expect(replayTrial(builtIn('paxos'), shrunk.steps)).toMatchObject({ verdict: 'valid', progressed: true });
});

test('a run with clients and crashes shrinks until no step can go', () => {
  const experiment = builtIn('scylla-paxos+as-specified');
  const steps = failingSchedule(experiment, failingSeed(experiment, 'linearizability'));
  const shrunk = shrinkSchedule(experiment, steps);
  expectMinimal(experiment, shrunk);
  expect(shrunk.steps.find((step) => step.do === 'request')).toMatchObject({ process: 0 });
});

test('what cannot be shrunk is refused with the reason', () => {
  const { correct, steps } = known('paxos-two-field');
  expect(() => shrinkSchedule(correct, steps)).toThrow(/is valid, so there is nothing to shrink/);
  for (const property of ['determinism', 'hang']) {
    const violations = ['agreement', property].map((name) => ({ property: name, message: '' }));
    expect(() => targetOf({ verdict: 'invalid', violations })).toThrow(`A ${property} violation cannot be shrunk`);
  }
});

import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../history/input-error.ts';
import { nextBallot } from '../../protocols/family/vote.ts';
import type { Options } from '../../sim/index.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import { createExperiment } from '../../trial/experiment.ts';
import { builtInProtocol } from '../../trial/load/load-protocol.ts';
import { experimentFor, openSource } from '../../trial/replay-source.ts';
import type { Settings } from '../../trial/settings.ts';
import { replayTrial } from '../../trial/trial.ts';
import { ROOT } from '../support/cli.ts';
import { runTrial } from '../support/trials.ts';

const experimentOf = (name: string, settings: Settings = {}) => createExperiment(builtInProtocol(name), settings);

/** Every seed must be valid and decide. Returns the marks that they reached. */
function soak(experiment: Experiment, seeds: number) {
  const marks = new Set<string>();
  const failures = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const trial = runTrial(experiment, String(seed));
    if (trial.verdict !== 'valid' || !trial.progressed) failures.push({ seed, violations: trial.violations });
    for (const mark of trial.marks ?? []) marks.add(mark);
  }
  expect(failures).toEqual([]);
  return marks;
}

describe.each<[string, Options]>([
  ['paxos-three-field', {}],
  ['paxos', {}],
  ['paxos-tuple', {}],
  ['tpaxos', { order: 'accept-first' }],
  ['tpaxos', { order: 'promise-first', values: 2 }],
  ['last-voting', {}],
])('%s %j', (name, options) => {
  test('decides in every seed, and reaches each of its marks', () => {
    const experiment = experimentOf(name, { options });
    expect(soak(experiment, 500)).toEqual(new Set(experiment.layout.system.sometimes));
  });

  test.each([1, 2, 4, 5, 50])('works with %i nodes', (nodes) => {
    soak(experimentOf(name, { options: { ...options, nodes } }), nodes === 50 ? 1 : 100);
  });

  test('survives constant crashes, loss and duplication', () => {
    soak(experimentOf(name, { options, faults: { crash: 0.5, drop: 0.3, duplicate: 0.7 } }), 200);
  });

  test.each([0, -1, 2.5, 1e9])('refuses %d nodes', (nodes) => {
    expect(() => experimentOf(name, { options: { ...options, nodes } })).toThrow(/whole number from 1 to 1000/);
  });
});

describe('paxos with explicit quorums', () => {
  const wheel = [
    ['a1', 'a2'],
    ['a1', 'a3'],
    ['a1', 'a4'],
    ['a2', 'a3', 'a4'],
  ];
  const through = (acceptors: string[]): Step[] => [
    { do: 'request', node: 'p1', f: 'propose', value: 'v1' },
    ...acceptors.map((id): Step => ({ do: 'deliver', from: 'p1', to: id, type: '1a' })),
    ...acceptors.map((id): Step => ({ do: 'deliver', from: id, to: 'p1', type: '1b' })),
    ...acceptors.map((id): Step => ({ do: 'deliver', from: 'p1', to: id, type: '2a' })),
    ...acceptors.map((id): Step => ({ do: 'deliver', from: id, to: 'l1', type: '2b' })),
  ];

  test('is safe and live, also with an acceptor that no quorum needs', () => {
    soak(experimentOf('paxos', { options: { acceptors: 5, quorums: wheel } }), 500);
  });

  test('decides with a quorum that is no majority, and not with a majority that is no quorum', () => {
    const experiment = experimentOf('paxos', { options: { acceptors: 5, quorums: wheel } });
    expect(replayTrial(experiment, through(['a1', 'a4']))).toMatchObject({ verdict: 'valid', progressed: true });
    expect(replayTrial(experiment, through(['a2', 'a3', 'a5'])).progressed).toBe(false);
  });

  test.each([
    [[['a1', 'a2'], ['a3']], '["a1","a2"] and ["a3"] do not intersect'],
    [[['a1', 'a4']], 'names "a4", but the acceptors are a1, a2, a3'],
    [[['a1'], []], 'none of them empty'],
    [[], 'none of them empty'],
    [['a1', 'a2'], 'lists of node ids'],
    ['a1,a2', 'must be a list'],
    [{ majorityOf: ['a1'] }, 'must be a list'],
  ])('refuses %j', (quorums, cause) => {
    const build = () => experimentOf('paxos', { options: { quorums } });
    expect(build).toThrow(InputError);
    expect(build).toThrow(cause);
  });
});

test('tuples change nothing but the look of messages', () => {
  const [records, tuples] = [experimentOf('paxos'), experimentOf('paxos-tuple')];
  for (const seed of ['1', '2', '3']) expect(runTrial(tuples, seed).history).toEqual(runTrial(records, seed).history);
});

describe('the update order of tpaxos', () => {
  const steps: Step[] = [
    { do: 'request', node: 'n1', f: 'propose', value: 'v1' },
    { do: 'deliver', from: 'n1', to: 'n2', type: 'state' },
    { do: 'deliver', from: 'n2', to: 'n1', type: 'state' },
    { do: 'timer', node: 'n1' },
    { do: 'deliver', from: 'n1', to: 'n3', type: 'state', ordinal: 3, note: 'Promised 4, voted v1 in 1.' },
  ];

  test.each([
    ['accept-first', ['vote', 'promise', 'decide']],
    ['promise-first', ['promise']],
  ])('%s meets an old vote under a new promise with %j', (order, facts) => {
    const { history } = replayTrial(experimentOf('tpaxos', { options: { order } }), steps);
    expect(history.filter((line) => line.process === 'n3').map((line) => line.f)).toEqual(facts);
  });

  test('must be one of the two', () => {
    expect(() => experimentOf('tpaxos', { options: { order: 'toString' } })).toThrow('accept-first or promise-first');
  });
});

test.each([
  ['paxos-two-field', 'P2C'],
  ['paxos-three-field+half-quorum', 'ShowsSafeAt'],
  ['paxos+vote-without-promise', 'VotesNeverDecrease'],
  ['paxos+unsynced-reply', 'NoVoteBelowPromise'],
  ['paxos+ballot-reuse', 'OneValuePerBallot'],
  ['paxos+double-count', 'P2C'],
  ['paxos-tuple+value-guard', 'OneValuePerBallot'],
  ['tpaxos+reissue', 'OneValuePerBallot'],
  ['tpaxos+no-promise-guard', 'NoVoteBelowPromise'],
  ['last-voting+open-rounds', 'P2C'],
  ['last-voting+amnesia', 'P2C'],
])('the known run of %s breaks %s before anyone disagrees', async (name, invariant) => {
  const source = openSource(join(ROOT, 'runs/known', `${name}.ndjson`));
  const decidesOnce = source.steps.slice(0, name === 'paxos-two-field' ? -2 : -1);
  const { violations } = replayTrial(await experimentFor(source), decidesOnce);
  expect(violations).toEqual([expect.objectContaining({ message: expect.stringMatching(`^${invariant} broke`) })]);
});

test('each node owns every nth ballot, and takes the lowest of them above a floor', () => {
  expect([0, 1, 2, 3, 4, 5].map((floor) => nextBallot(floor, 1, 3))).toEqual([2, 2, 5, 5, 5, 8]);
  expect([0, 1, 2].map((floor) => nextBallot(floor, 0, 1))).toEqual([1, 2, 3]);
});

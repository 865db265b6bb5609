import { expect, test } from 'vitest';
import { conditionalRegister, meets } from '../../checkers/models/conditional-register.ts';
import { AS_SPECIFIED, learnOwnValue } from '../../protocols/scylla-paxos/flaws.ts';
import { scyllaPaxos } from '../../protocols/scylla-paxos/protocol.ts';
import { EMPTY_ROW, replicaStep } from '../../protocols/scylla-paxos/replica.ts';
import { RULES } from '../../protocols/scylla-paxos/rules.ts';
import { createExperiment } from '../../trial/experiment.ts';
import { replayTrial } from '../../trial/trial.ts';
import { builtIn, failingSeed, known } from '../support/failures.ts';
import { runTrial } from '../support/trials.ts';

const trials = (settings, seeds) => {
  const experiment = builtIn('scylla-paxos', settings);
  return Array.from({ length: seeds }, (_, seed) => runTrial(experiment, String(seed)));
};

test.each([1, 2, 3, 4, 5])('is strictly linearizable and live on %i nodes', (nodes) => {
  expect(trials({ options: { nodes } }, 300).filter((trial) => trial.verdict !== 'valid')).toEqual([]);
});

test('clients use every operator, get every outcome, and never reuse a process after info', () => {
  const all = trials({}, 300);
  const lines = all.flatMap((trial) => trial.history).filter((line) => typeof line.process === 'number');
  const conditions = lines.filter((line) => line.f === 'compare-and-set');
  expect(new Set(conditions.flatMap((line) => (line.type === 'invoke' ? line.value[0] : []))).size).toBe(6);
  expect(new Set(conditions.flatMap((line) => (line.type === 'ok' ? line.value : [])))).toEqual(new Set([true, false]));
  expect(new Set(lines.map((line) => line.type))).toEqual(new Set(['invoke', 'ok', 'fail', 'info']));
  for (const { history } of all) {
    const lost = history.filter((line) => line.type === 'info' && typeof line.process === 'number');
    for (const line of lost) expect(history.findLast((other) => other.process === line.process)).toBe(line);
  }
});

test('the specification fails through its Learn step alone', () => {
  const variant = (rules) => createExperiment(scyllaPaxos('variant', '', rules));
  const { steps } = known('scylla-paxos+as-specified');
  expect(replayTrial(variant({ ...AS_SPECIFIED, recovery: RULES.recovery }), steps).verdict).toBe('valid');
  const learnOnly = variant({ ...RULES, recovery: learnOwnValue });
  expect(replayTrial(learnOnly, steps).violations).toMatchObject([{ property: 'linearizability' }]);
  expect(Number(failingSeed(learnOnly, 'linearizability'))).toBeLessThan(100);
});

test('a replica that refuses a second copy of a proposal does not claim that it never accepted it', () => {
  const proposal = { type: 'propose', key: 'x', ballot: 1, update: { value: 7, timestamp: 1 } } as const;
  const rival = { type: 'prepare', key: 'x', ballot: 2 } as const;
  const refusalAfter = (...messages) =>
    replicaStep(
      RULES,
      messages.reduce((row, message) => replicaStep(RULES, row, message).row, EMPTY_ROW),
      proposal,
    ).reply;
  expect(refusalAfter(rival)).toMatchObject({ type: 'refuse', neverAccepted: true });
  expect(refusalAfter(proposal, rival)).toMatchObject({ type: 'refuse', neverAccepted: false });
});

test.each([
  ['=', [false, false, true, false]],
  ['!=', [true, true, false, true]],
  ['<', [false, true, false, false]],
  ['<=', [false, true, true, false]],
  ['>', [false, false, false, true]],
  ['>=', [false, false, true, true]],
] as const)('of nothing, 1, 2 and 3, those that are %s 2 are %j', (operator, answers) => {
  expect([null, 1, 2, 3].map((value) => meets(value, [operator, 2, 9]))).toEqual(answers);
});

test('"condition not met" is an observation', () => {
  const call = { f: 'compare-and-set', input: ['<', 5, 9], indeterminate: false };
  expect(conditionalRegister.step(3, { ...call, output: false })).toBeUndefined();
  expect(conditionalRegister.step(7, { ...call, output: false })).toBe(7);
  expect(conditionalRegister.step(7, { ...call, output: true })).toBeUndefined();
  expect(conditionalRegister.step(3, { ...call, output: true })).toBe(9);
});

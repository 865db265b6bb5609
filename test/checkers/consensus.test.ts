import { expect, test } from 'vitest';
import { checkConsensus } from '../../checkers/consensus.ts';

const history = (...facts) =>
  facts.map(([process, f, value], at) => ({ time: at * 10, process, type: 'info', f, value }));
const proposals = [
  ['p1', 'propose', 'x'],
  ['p2', 'propose', 'y'],
];
const broken = (...facts) => checkConsensus(history(...facts)).violations.map((v) => `${v.property}: ${v.message}`);

test('equal decisions, repeated or not, are valid', () => {
  const facts = history(...proposals, ['l1', 'decide', 'x'], ['l2', 'decide', 'x'], ['l1', 'decide', 'x']);
  expect(checkConsensus(facts).verdict).toBe('valid');
});

test('two nodes that decide differently break agreement', () => {
  expect(broken(...proposals, ['l1', 'decide', 'x'], ['l2', 'decide', 'y'])).toEqual([
    'agreement: l1 decided "x" at 20 ms, but l2 decided "y" at 30 ms',
  ]);
});

test('a value that is proposed only later, or never, breaks validity', () => {
  expect(broken(['l1', 'decide', 'x'], ...proposals)).toEqual([
    'validity: l1 decided "x" at 0 ms, which nobody had proposed',
  ]);
});

test('a node that changes its decision breaks integrity', () => {
  expect(broken(...proposals, ['l1', 'decide', 'x'], ['l1', 'decide', 'y'])).toEqual([
    'integrity: l1 decided "x" at 20 ms, then changed its mind and decided "y" at 30 ms',
  ]);
});

test('a node that is undecided at the deadline breaks termination', () => {
  const end = ['nemesis', 'deadline', ['l1', 'l2']];
  expect(broken(...proposals, ['nemesis', 'calm'], ['l1', 'decide', 'x'], end)).toEqual([
    'termination: l2 had still not decided at 40 ms, although all faults had healed at 20 ms',
  ]);
});

test('values compare by structure', () => {
  const facts = [
    ['p1', 'propose', { a: 1, b: [2] }],
    ['l1', 'decide', { b: [2], a: 1 }],
  ];
  expect(broken(...facts)).toEqual([]);
  expect(broken(['p1', 'propose', 1], ['l1', 'decide', '1'])).toHaveLength(1);
});

test('a history without a decision is unknown', () => {
  expect(checkConsensus(history(...proposals)).verdict).toBe('unknown');
});

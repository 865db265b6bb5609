import { expect, test } from 'vitest';
import { wantsColour, withColour } from '../../../report/terminal/colour.ts';

const marked = (line) => withColour(line).replaceAll('\u001b[1;', '<').replaceAll('\u001b[0m', '>');

test.each([
  'paxos, seed 8: <31minvalid>',
  'paxos, seed 8: <33munknown>, because it is: valid',
  'raft: <32mvalid>. 20 runs',
  '1 protocol, 20 runs. Verdict: <32mvalid>.',
  'valid.edn: <31minvalid> (model kv, 2 operations)',
  'verdict   <31minvalid>   <32mvalid>',
  '12  n1 gets put(state: valid, at: 1) from n2',
  '  agreement: invalid',
  'Step 3 breaks order: invalid',
  'Report: valid.html',
])('only verdicts get colour: %s', (expected) => {
  expect(marked(expected.replace(/<3\dm|>/g, ''))).toBe(expected);
});

test.each([
  [true, {}, true],
  [false, {}, false],
  [true, { NO_COLOR: '1' }, false],
  [true, { NO_COLOR: '' }, true],
  [true, { TERM: 'dumb' }, false],
  [true, { FORCE_COLOR: '0' }, false],
  [false, { FORCE_COLOR: '1', NO_COLOR: '1' }, true],
])('on a terminal: %s, with %j, colour is %s', (isTerminal, env, expected) => {
  expect(wantsColour(isTerminal, env)).toBe(expected);
});

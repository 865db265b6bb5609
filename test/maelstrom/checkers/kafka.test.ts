import { expect, test } from 'vitest';
import { checkKafka } from '../../../maelstrom/checkers/kafka/index.ts';

const send = (message, offset, type = 'ok', process = 0) => [
  { process, type: 'invoke', f: 'send', key: 'k', value: message },
  { process, type, f: 'send', key: 'k', value: type === 'ok' ? [offset, message] : message },
];
const poll = (...entries) => [
  { process: 9, type: 'invoke', f: 'poll', value: { k: 0 } },
  { process: 9, type: 'ok', f: 'poll', value: { from: { k: 0 }, msgs: { k: entries } } },
];
const fact = (f) => ({ process: 'nemesis', type: 'info', f });
const finalPoll = (...entries) => [fact('calm'), ...poll(...entries), fact('deadline')];
const [A, B, C] = [
  [0, 'a'],
  [2, 'b'],
  [5, 'c'],
];
const THREE = [send('a', 0), send('b', 2), send('c', 5)];

test.each([
  ['gaps between offsets', [THREE, finalPoll(A, B, C)], []],
  ['a polled message whose send timed out', [send('a', 0, 'info'), poll(A)], []],
  ['a polled message whose send failed', [send('a', 0, 'fail'), poll(A)], ['G1a']],
  ['a message at two offsets', [send('a', 0), poll(A, [1, 'a'])], ['duplicate']],
  ['a message that nobody sent', [poll(A)], ['garbage-read']],
  ['a message polled before its send', [poll(A), send('a', 0)], ['garbage-read']],
  ['a message that polls passed over', [THREE, finalPoll(B, C)], ['lost-write', 'poll-skip']],
  ['a last message that no poll reached', [THREE, finalPoll(A, B)], ['unseen']],
  ["one process's offsets that fall", [send('b', 2), send('a', 0)], ['nonmonotonic-send']],
  ["two processes' offsets that fall", [send('b', 2), send('a', 0, 'ok', 1)], []],
  ['a gap within a poll', [THREE, poll(A, C)], ['int-poll-skip']],
  ['a step back within a poll', [THREE, poll(A, B, A)], ['int-nonmonotonic-poll']],
])('%s', (_, operations, anomalies) => {
  const { verdict, violations } = checkKafka(operations.flat(2));
  expect(violations.map(({ property }) => property).sort()).toEqual(anomalies);
  expect(verdict).toBe(anomalies.length > 0 ? 'invalid' : 'valid');
});

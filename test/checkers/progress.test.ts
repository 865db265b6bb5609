import { expect, test } from 'vitest';
import { progressChecker } from '../../checkers/progress.ts';

const calm = { process: 'nemesis', type: 'info', f: 'calm', time: 100 };
const deadline = { process: 'nemesis', type: 'info', f: 'deadline', value: 1, time: 900 };
const line = (type) => ({ process: 0, type, f: 'read' });

test.each([
  ['an operation that began after healing succeeded', [calm, line('invoke'), line('ok'), deadline], 'valid'],
  ['no deadline was set', [calm, line('invoke')], 'valid'],
  ['the only success began before healing', [line('invoke'), calm, line('ok'), deadline], 'invalid'],
  ['every operation failed', [calm, line('invoke'), line('fail'), deadline], 'invalid'],
  ['the success came too late', [calm, line('invoke'), deadline, line('ok')], 'invalid'],
])('when %s', (_case, history, verdict) => {
  const judgement = progressChecker(history);
  expect(judgement.verdict).toBe(verdict);
  expect(judgement.violations.map(({ property }) => property)).toEqual(verdict === 'valid' ? [] : ['termination']);
});

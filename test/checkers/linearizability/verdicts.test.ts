import { expect, test } from 'vitest';
import { checkLinearizability } from '../../../checkers/linearizability/index.ts';

const line = (process, type, f, value) => ({ process, type, f, value });

test('a timed-out write that surfaces late breaks only the strict rule', () => {
  const history = [
    line(0, 'invoke', 'write', 1),
    line(0, 'info', 'write', 1),
    line(1, 'invoke', 'read', null),
    line(1, 'ok', 'read', null),
    line(1, 'invoke', 'read', null),
    line(1, 'ok', 'read', 1),
  ];
  expect(checkLinearizability(history, { model: 'register' })).toMatchObject({ verdict: 'valid', order: [2, 0, 4] });
  const { violations } = checkLinearizability(history, { model: 'register', strict: true });
  expect(violations[0].property).toBe('strict-linearizability');
  expect(violations[0].operations.at(-1)).toBe(5);
});

import { testProtocol } from 'squall-sim';
import { test } from 'vitest';
import register from './register.js';

test('the register is linearizable', () => {
  testProtocol(register, { seeds: 300, out: 'runs/failure' });
}, 60_000);

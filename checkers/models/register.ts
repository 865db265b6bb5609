import { sameValue, show } from '../../history/plain-data.ts';
import type { Call, Model } from './model.ts';

function step(state: unknown, { f, input, output, indeterminate }: Call): unknown {
  if (f === 'read') return indeterminate || sameValue(state, output) ? state : undefined;
  if (f === 'write') return input;
  const [from, to] = input as readonly unknown[];
  return sameValue(state, from) ? (to ?? null) : undefined;
}

export const register: Model = {
  name: 'register',
  operations: ['read', 'write'],
  initial: null,
  step,
  readOnly: ({ f }) => f === 'read',
};

export const casRegister: Model = {
  ...register,
  name: 'cas-register',
  operations: ['read', 'write', 'cas'],
  malformed: ({ f, input }) =>
    f === 'cas' && !isPair(input) ? `a cas needs the value [from, to], not ${show(input)}` : undefined,
};

export function isPair(value: unknown): value is readonly [unknown, unknown] {
  return Array.isArray(value) && value.length === 2;
}

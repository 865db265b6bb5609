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
  malformed(call) {
    if (call.f !== 'cas') return undefined;
    return isPair(call.input) ? okButRefused(call) : `a cas needs the value [from, to], not ${show(call.input)}`;
  },
};

/**
 * Refuses an `ok` whose value is `false`. The type says that the operation took effect and the value says that it did
 * not, and believing either could give a wrong verdict.
 */
export function okButRefused({ f, output }: Call): string | undefined {
  return output === false
    ? `this ${f} ends in "ok" with the value false. End one that was refused in "fail"`
    : undefined;
}

export function isPair(value: unknown): value is readonly [unknown, unknown] {
  return Array.isArray(value) && value.length === 2;
}

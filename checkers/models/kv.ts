import { canonical, sameValue, show } from '../../history/plain-data.ts';
import type { Model } from './model.ts';

/** One key of a store of strings. A key that was never written holds "", which a get may also report as null. */
export const kv: Model = {
  name: 'kv',
  operations: ['get', 'put', 'append'],
  initial: '',
  step(state, { f, input, output, indeterminate }) {
    if (f === 'get') return indeterminate || sameValue(state ?? '', output ?? '') ? state : undefined;
    return f === 'put' ? input : `${textOf(state)}${input}`;
  },
  readOnly: ({ f }) => f === 'get',
  malformed: ({ f, input }) =>
    f === 'append' && typeof input !== 'string' ? `an append needs a string, not ${show(input)}` : undefined,
};

function textOf(state: unknown): string {
  return typeof state === 'string' ? state : state === null ? '' : canonical(state);
}

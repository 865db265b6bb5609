import type { Model } from './model.ts';

export const mutex: Model<'locked' | 'unlocked'> = {
  name: 'mutex',
  operations: ['acquire', 'release'],
  initial: 'unlocked',
  step(state, { f }) {
    if (f === 'acquire') return state === 'unlocked' ? 'locked' : undefined;
    return state === 'locked' ? 'unlocked' : undefined;
  },
};

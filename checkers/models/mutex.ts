import type { Model } from './model.ts';
import { okButRefused } from './register.ts';

export const mutex: Model<'locked' | 'unlocked'> = {
  name: 'mutex',
  operations: ['acquire', 'release'],
  initial: 'unlocked',
  malformed: okButRefused,
  step(state, { f }) {
    if (f === 'acquire') return state === 'unlocked' ? 'locked' : undefined;
    return state === 'locked' ? 'unlocked' : undefined;
  },
};

/** What `always` means, for an actor's context and for `squall-sim/program` alike. */
import { isPromise } from '../../history/built-in-types.ts';
import { bothEnds } from '../../history/plain-data.ts';
import { Breach } from './breach.ts';

const LONGEST_MESSAGE = 2000;

/** The breach that a call of `always` stands for, or undefined if its condition holds. */
export function breachOfAlways(condition: unknown, message: unknown): Breach | undefined {
  if (condition === true) return undefined;
  // Both would count as true whatever they stand for, and so could never fail.
  if (typeof condition === 'function' || isPromise(condition)) {
    const given = typeof condition === 'function' ? 'a function' : 'a promise';
    return new Breach('exception', `gave always ${given}. It takes the condition itself`);
  }
  if (condition) return undefined;
  const text = typeof message === 'string' && message !== '' ? message : 'the condition of always was false';
  return new Breach('assertion', bothEnds(text, LONGEST_MESSAGE));
}

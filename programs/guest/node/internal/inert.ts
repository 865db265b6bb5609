import { host } from '../../runtime/host.ts';

const DEEPEST = 6;

/**
 * Whether formatting a value is sure to run none of the program's code and to throw nothing. Only then may it be
 * skipped in a run that has no trace, or the traced run of the same seed would go another way.
 */
export function isInert(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object') return !['function', 'bigint', 'symbol'].includes(typeof value);
  if (value === null) return true;
  if (depth > DEEPEST || (host.builtin('util').types as typeof import('node:util').types).isProxy(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  if ((prototype !== Object.prototype && prototype !== Array.prototype) || 'toJSON' in value) return false;
  for (const key of Reflect.ownKeys(value)) {
    if (typeof key === 'symbol' || key === 'toString' || key === 'valueOf') return false;
    const descriptor = Object.getOwnPropertyDescriptor(value, key)!;
    if (descriptor.get || !isInert(descriptor.value, depth + 1)) return false;
  }
  return true;
}

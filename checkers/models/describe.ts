import { sameValue, show } from '../../history/plain-data.ts';
import type { Call } from './model.ts';

const READS = ['read', 'get'];

/** A call in a few words, such as `write 3` or `read → 4`. */
export function describeCall({ f, input, output, indeterminate }: Call): string {
  if (READS.includes(f) && !indeterminate) return `${f} → ${show(output)}`;
  const asked = input === null ? f : `${f} ${show(input)}`;
  return indeterminate || output === null || sameValue(input, output) ? asked : `${asked} → ${show(output)}`;
}

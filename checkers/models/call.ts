import type { Operation } from '../../history/operation.ts';
import { sameValue, show } from '../../history/plain-data.ts';
import type { Call } from './model.ts';
import { isPair } from './register.ts';

const READS = ['read', 'get'];

/** Joins an invocation and its completion. With `independent`, values lose the key of their tuple. */
export function callOf({ f, value }: Operation, end: Operation | undefined, independent: boolean): Call {
  const indeterminate = end?.type !== 'ok';
  const output = indeterminate ? undefined : inner(end.value, independent);
  return { f, input: inner(value, independent), output, indeterminate };
}

function inner(value: unknown, independent: boolean): unknown {
  return (independent && isPair(value) ? value[1] : value) ?? null;
}

/** A call in a few words, such as `write 3` or `read → 4`. */
export function describeCall(
  { f, input, output, indeterminate }: Call,
  text = (value: unknown) => show(value),
): string {
  if (READS.includes(f) && !indeterminate) return `${f} → ${text(output)}`;
  const asked = input === null ? f : `${f} ${text(input)}`;
  return indeterminate || output === null || sameValue(input, output) ? asked : `${asked} → ${text(output)}`;
}

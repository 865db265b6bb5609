/**
 * Tests for JavaScript's built-in types that hold in every realm. `instanceof` knows only the classes of its own realm,
 * and a test runner such as jest has two: there `structuredClone` and Node's modules make values of the other one.
 */

function tagOf(value: unknown): unknown {
  return (value as { [Symbol.toStringTag]?: unknown } | null | undefined)?.[Symbol.toStringTag];
}

function classOf(value: unknown): string {
  return Object.prototype.toString.call(value);
}

export function isMap(value: unknown): value is Map<unknown, unknown> {
  return value instanceof Map || tagOf(value) === 'Map';
}

export function isSet(value: unknown): value is Set<unknown> {
  return value instanceof Set || tagOf(value) === 'Set';
}

export function isPromise(value: unknown): value is Promise<unknown> {
  return tagOf(value) === 'Promise';
}

export function isBytes(value: unknown): value is Uint8Array {
  return tagOf(value) === 'Uint8Array';
}

export function isDate(value: unknown): value is Date {
  return (
    typeof (value as Partial<Date> | null | undefined)?.getTime === 'function' && classOf(value) === '[object Date]'
  );
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || classOf(value) === '[object Error]' || tagOf(value) === 'DOMException';
}

/** Whether an object is of no class, as one that is written with braces. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  if (value.constructor === Object) return true;
  const prototype: object | null = Object.getPrototypeOf(value);
  return prototype !== null && Object.getPrototypeOf(prototype) === null && prototype.constructor?.name === 'Object';
}

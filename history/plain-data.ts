/** Copying, comparing and printing of plain data: primitives, arrays, objects, Maps and Sets. */
import { isDate, isMap, isPlainObject, isSet } from './built-in-types.ts';

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function copy<Value>(value: Value): Value {
  return typeof value === 'object' && value !== null ? (copyObject(value) as Value) : value;
}

function copyObject(value: object): object {
  // `map` would keep a program's array in the program's realm.
  if (Array.isArray(value)) return value.constructor === Array ? value.map(copy) : Array.from(value, copy);
  if (value.constructor !== Object) {
    if (isMap(value)) return new Map([...value].map(([key, item]) => [copy(key), copy(item)]));
    if (isSet(value)) return new Set([...value].map(copy));
    if (isDate(value)) return new Date(value.getTime());
    if (ArrayBuffer.isView(value)) return copyView(value);
  }
  // A loop, because spreading is slow once it has met many shapes.
  const result: Record<string, unknown> = {};
  for (const key in value) {
    const item = copy((value as Record<string, unknown>)[key]);
    if (key !== '__proto__') result[key] = item;
    else Object.defineProperty(result, key, { value: item, writable: true, enumerable: true, configurable: true });
  }
  return result;
}

/** `structuredClone` alone would give a test runner's code a value that fails its own `instanceof`. */
function copyView(view: ArrayBufferView): ArrayBufferView {
  const clone = structuredClone(view);
  return Object.setPrototypeOf(clone, Reflect.get(globalThis, clone.constructor.name).prototype);
}

/** V8 keeps one copy of each string that has been a key, and compares such strings by their address alone. */
export function interned(text: string): string {
  return typeof text === 'string' ? Object.keys({ [text]: true })[0]! : text;
}

const DEEPEST = 200;

/** A deep copy that JSON can hold: a Map becomes its entries, a Set a list, and a big integer its digits. */
export function toJson(value: unknown, ancestors: object[] = []): Json {
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (value === undefined || value === null) return null;
  if (typeof value === 'function') return '[function]';
  if (typeof value !== 'object') return String(value);
  if (isDate(value)) return value.getTime();
  if (ancestors.length >= DEEPEST || ancestors.includes(value)) return '[circular or too deep]';
  ancestors.push(value);
  const result =
    Symbol.iterator in value
      ? Array.from(value as Iterable<unknown>, (item) => toJson(item, ancestors))
      : Object.fromEntries(
          Object.entries(value)
            .filter(([, item]) => item !== undefined)
            .map(([key, item]) => [key, toJson(item, ancestors)]),
        );
  ancestors.pop();
  return result;
}

/** Text that is equal exactly for values of equal structure, whatever the order of their keys. */
export function canonical(value: unknown): string {
  if (value === undefined) return 'null';
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  if (isSet(value)) return `#{${[...value].map(canonical).sort().join()}}`;
  if (isDate(value)) return `@${value.getTime()}`;
  const entries = isMap(value) ? [...value] : Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries
    .map(([key, item]) => `${canonical(key)}:${canonical(item)}`)
    .sort()
    .join()}}`;
}

export function sameValue(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a === 'string' || typeof b === 'string') return false;
  if (Number.isFinite(a ?? 0) && Number.isFinite(b ?? 0)) return (a ?? null) === (b ?? null);
  return canonical(a) === canonical(b);
}

/** A faster `sameValue` for JSON, which builds no text. A Map, a Set or another class's object equals only itself. */
export function plainlyEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((x, at) => plainlyEqual(x, b[at]));
  if (!isPlainObject(a) || !isPlainObject(b)) return false;
  for (const key in a) if (!Object.hasOwn(b, key) || !plainlyEqual(a[key], b[key])) return false;
  return Object.keys(a).length === Object.keys(b).length;
}

/** A value for a sentence, cut to `longest` characters. */
export function show(value: unknown, longest = 80): string {
  const text = canonical(value);
  return text.length > longest ? `${text.slice(0, longest - 1)}…` : text;
}

/** Cuts text to `longest` characters in the middle, since long values that grow by appending differ at the end. */
export function bothEnds(text: string, longest: number): string {
  const start = Math.floor(0.3 * longest);
  return text.length <= longest ? text : `${text.slice(0, start)}…${text.slice(start + 1 - longest)}`;
}

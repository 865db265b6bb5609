import { DOMException } from './abort.ts';

/** Node's own `structuredClone` would give objects of another realm, which fail `instanceof Map` and the like here. */
export function cloner(nativeClone: (value: unknown) => unknown): (value: unknown) => unknown {
  function clone(value: unknown, seen: Map<object, unknown>): unknown {
    if (typeof value === 'function' || typeof value === 'symbol' || value instanceof Promise) {
      throw new DOMException(`${String(value)} could not be cloned.`, 'DataCloneError');
    }
    if (typeof value !== 'object' || value === null) return value;
    if (seen.has(value)) return seen.get(value);
    if (value instanceof Date) return new Date(value.getTime());
    if (value instanceof RegExp) return new RegExp(value);
    if (value instanceof Error || value instanceof ArrayBuffer || ArrayBuffer.isView(value)) return nativeClone(value);
    const copy = emptyLike(value);
    seen.set(value, copy);
    if (copy instanceof Map)
      for (const [key, item] of value as typeof copy) copy.set(clone(key, seen), clone(item, seen));
    else if (copy instanceof Set) for (const item of value as typeof copy) copy.add(clone(item, seen));
    else for (const [key, item] of Object.entries(value)) define(copy, key, clone(item, seen));
    return copy;
  }
  return (value) => clone(value, new Map());
}

function emptyLike(value: object): object {
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  return Array.isArray(value) ? new Array(value.length) : {};
}

function define(target: object, key: string, value: unknown): void {
  Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

/** `structuredClone`. Node's own would give objects of another realm, which fail `instanceof Map` and the like here. */

import { isPool } from '../node/buffer.ts';
import { codedError, wrongType } from '../node/internal/errors.ts';
import { host } from '../runtime/host.ts';
import { DOMException } from './abort.ts';
import { MessagePort } from './messages.ts';

type Copies = Map<object, unknown>;

const ERRORS = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];
const UNCLONEABLE = [Promise, WeakMap, WeakSet, WeakRef];

export function structuredClone(...values: [value: unknown, options?: { transfer?: Iterable<unknown> }]): unknown {
  const [value, options] = values;
  if (!(0 in values)) throw codedError('ERR_MISSING_ARGS', 'The "value" argument must be specified', TypeError);
  if (options != null && typeof options !== 'object') throw wrongType('options', 'of type object', options);
  if (options?.transfer != null && typeof options.transfer !== 'object') {
    throw wrongType('options.transfer', 'an iterable', options.transfer);
  }
  const copy = clone(value, new Map());
  const transfer = [...(options?.transfer ?? [])].filter(
    (item): item is ArrayBuffer => item instanceof ArrayBuffer && !isPool(item),
  );
  if (transfer.length > 0) host.detach(transfer);
  return copy;
}

function clone(value: unknown, copies: Copies): unknown {
  if (typeof value === 'function' || typeof value === 'symbol' || UNCLONEABLE.some((kind) => value instanceof kind)) {
    throw new DOMException(`${String(value)} could not be cloned.`, 'DataCloneError');
  }
  if (typeof value !== 'object' || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const whole = wholeCopy(value, copies);
  const copy = whole ?? emptyLike(value);
  copies.set(value, copy);
  if (value instanceof Error && 'cause' in value) define(copy, 'cause', clone(value.cause, copies), false);
  if (whole) return whole;
  if (copy instanceof Map)
    for (const [key, item] of value as typeof copy) copy.set(clone(key, copies), clone(item, copies));
  else if (copy instanceof Set) for (const item of value as typeof copy) copy.add(clone(item, copies));
  else for (const [key, item] of Object.entries(value)) define(copy, key, clone(item, copies));
  return copy;
}

/** A copy of an object whose properties are not cloned one by one. */
function wholeCopy(value: object, copies: Copies): object | undefined {
  if (value instanceof SharedArrayBuffer || value instanceof MessagePort) return value;
  if (value instanceof Date) return new Date(value.getTime());
  if (value instanceof RegExp) return new RegExp(value);
  if (value instanceof ArrayBuffer) return value.slice(0);
  if ([Boolean, Number, String, BigInt].some((kind) => value instanceof kind)) return Object(value.valueOf());
  if (value instanceof Error) {
    const error = new (ERRORS.find(({ name }) => name === value.name) ?? Error)(value.message);
    return Object.assign(error, { stack: value.stack });
  }
  if (!ArrayBuffer.isView(value)) return undefined;
  const Kind = Reflect.get(globalThis, Reflect.get(value, Symbol.toStringTag));
  return new Kind(clone(value.buffer, copies), value.byteOffset, (value as Uint8Array).length ?? value.byteLength);
}

function emptyLike(value: object): object {
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  return Array.isArray(value) ? new Array(value.length) : {};
}

function define(target: object, key: string, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, writable: true, enumerable, configurable: true });
}

/** `Buffer`, as a class of the program's realm. Node's own methods do the work, since they accept any `Uint8Array`. */

import { type AnyFunction, borrow, borrowFrom, copyIn, defineLazily, guarded } from '../realm/borrow.ts';
import { host, type Members } from '../runtime/host.ts';
import { inRange } from './internal/errors.ts';
import { inspection } from './internal/inspect.ts';

const Real = host.builtin('buffer').Buffer as BufferConstructor;
const OWN_METHODS = ['constructor', 'slice', 'subarray', 'toJSON', 'parent', 'offset'];

class Bytes extends Uint8Array {}
Object.defineProperty(Bytes, 'name', { value: 'Buffer' });

/** Old code calls it without `new`, which a class refuses. */
function Buffer(value: unknown, encodingOrOffset?: unknown, length?: number): Uint8Array {
  return typeof value === 'number' ? alloc(value) : from(value, encodingOrOffset, length);
}

/** As in Node, small Buffers are slices of one pool. A program that ignores `byteOffset` then reads another's bytes. */
let pool: ArrayBuffer | undefined;
let poolOffset = 0;
/** Node has used the start of its first pool before a program runs. */
const FIRST_OFFSET = 16;

/** The context calls this once its modules are loaded, so that no process finds the bytes of an earlier one. */
export function forgetPool(): void {
  pool = undefined;
}

export function isPool(buffer: unknown): boolean {
  return buffer === pool;
}

/** The bytes are always zeroed, since stale memory would differ from run to run. */
function allocUnsafe(size: number): Uint8Array {
  const { poolSize } = Buffer as unknown as BufferConstructor;
  if (!(Number.isInteger(size) && size > 0 && size < poolSize >>> 1)) return alloc(size);
  if (!pool || size > pool.byteLength - poolOffset) {
    poolOffset = pool ? 0 : FIRST_OFFSET;
    pool = new ArrayBuffer(poolSize);
  }
  const bytes = new Bytes(pool, poolOffset, size);
  poolOffset = (poolOffset + size + 7) & ~7;
  return bytes;
}

function pooledCopy(source: Uint8Array): Uint8Array {
  const bytes = allocUnsafe(source.length);
  bytes.set(source);
  return bytes;
}

/** Joins bytes in a Buffer with an ArrayBuffer of its own. What Node reads from a socket, a file or zlib is not pooled. */
export function unpooled(parts: readonly Uint8Array[]): globalThis.Buffer {
  const bytes = new Bytes(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes as globalThis.Buffer;
}

function from(value: unknown, encodingOrOffset?: unknown, length?: number): Uint8Array {
  if (value instanceof Uint8Array) return pooledCopy(value);
  const real = guarded(() => Real.from(value as ArrayBuffer, encodingOrOffset as number, length));
  const isShared = typeof value === 'object' && real.buffer === value;
  return isShared ? new Bytes(real.buffer, real.byteOffset, real.length) : pooledCopy(real);
}

function alloc(size: number, fill?: unknown, encoding?: unknown): Uint8Array {
  // Node has the right error for a bad size.
  if (!(typeof size === 'number' && size >= 0 && size < 2 ** 32)) guarded(() => Real.alloc(size));
  const bytes = new Bytes(size);
  if (fill !== undefined && fill !== 0 && size > 0) (bytes.fill as AnyFunction)(fill, encoding);
  return bytes;
}

/** These are plain functions, as in Node, since some packages call them with `new`. */
function allocUnsafeSlow(size: number): Uint8Array {
  return alloc(size);
}

function SlowBuffer(size: number): Uint8Array {
  return alloc(size);
}
SlowBuffer.prototype = Bytes.prototype;

function concat(list: Uint8Array[], length?: number): Uint8Array {
  return pooledCopy(guarded(() => Real.concat(list, length)));
}

let inspectMaxBytes = 50;

function subarray(this: Uint8Array<ArrayBuffer>, start?: number, end?: number): Uint8Array {
  const within = (at: number): number => (at < 0 ? Math.max(0, this.length + at) : Math.min(at, this.length));
  const first = within(Math.trunc(start as number) || 0);
  const last = end === undefined ? this.length : within(Math.trunc(end) || 0);
  return new Bytes(this.buffer, this.byteOffset + first, Math.max(0, last - first));
}

const prototype = Bytes.prototype as unknown as Members;
for (const name of Object.getOwnPropertyNames(Real.prototype)) {
  if (OWN_METHODS.includes(name)) continue;
  const real = Real.prototype[name] as AnyFunction;
  prototype[name] = function (this: Uint8Array, ...values: unknown[]): unknown {
    try {
      return real.apply(this, values);
    } catch (error) {
      throw copyIn(error);
    }
  };
}
Object.assign(prototype, {
  constructor: Buffer,
  subarray,
  slice: subarray,
  toJSON(this: Uint8Array): object {
    return { type: 'Buffer', data: [...this] };
  },
  [Symbol.for('nodejs.util.inspect.custom')](this: globalThis.Buffer, _depth: number, options?: object): string {
    const more = this.length - inspectMaxBytes;
    const hex = this.toString('hex', 0, inspectMaxBytes).replace(/..(?!$)/g, '$& ');
    const bytes = `${hex}${more > 0 ? ` ... ${more} more byte${more > 1 ? 's' : ''}` : ''}`;
    // A long buffer has too many keys to list.
    const extras = this.length > 2 ** 16 ? [] : Object.keys(this).slice(this.length);
    const fields = extras.map((key) => `${key}: ${inspection().inspect(Reflect.get(this, key), options)}`);
    return `<${this.constructor.name} ${[bytes, ...fields].filter(Boolean).join(', ')}>`;
  },
});
for (const [name, field] of [
  ['parent', 'buffer'],
  ['offset', 'byteOffset'],
] as const) {
  function get(this: Uint8Array): unknown {
    return this instanceof Bytes ? this[field] : undefined;
  }
  Object.defineProperty(prototype, name, { get, enumerable: true });
}
Buffer.prototype = prototype;
Object.setPrototypeOf(Buffer, Uint8Array);
Object.defineProperty(Buffer, Symbol.species, { value: Bytes, configurable: true });
Object.assign(Buffer, borrowFrom(Real, ['byteLength', 'compare', 'isEncoding']), {
  poolSize: 8192,
  from,
  alloc,
  allocUnsafe,
  allocUnsafeSlow,
  of: (...values: number[]) => new Bytes(values),
  isBuffer: (value: unknown) => value instanceof Bytes,
  concat,
  copyBytesFrom: (view: Uint8Array, offset?: number, length?: number) =>
    new Bytes(guarded(() => Real.copyBytesFrom(view, offset, length))),
});

export const bufferModule: Members = {
  ...borrow('buffer', ['atob', 'btoa', 'isUtf8', 'isAscii', 'transcode']),
  Buffer,
  SlowBuffer,
  get INSPECT_MAX_BYTES() {
    return inspectMaxBytes;
  },
  set INSPECT_MAX_BYTES(count: number) {
    inspectMaxBytes = inRange(count, 'INSPECT_MAX_BYTES', 0);
  },
  kMaxLength: 2 ** 32,
  kStringMaxLength: 2 ** 29 - 24,
  constants: { MAX_LENGTH: 2 ** 32, MAX_STRING_LENGTH: 2 ** 29 - 24 },
};
defineLazily(bufferModule, { Blob: () => require('../web/blob').Blob, File: () => require('../web/blob').File });

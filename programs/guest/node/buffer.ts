/** `Buffer`, as a class of the program's realm. Node's own methods do the work, since they accept any `Uint8Array`. */

import { type AnyFunction, borrow, borrowFrom, copyIn, defineLazily, guarded } from '../realm/borrow.ts';
import { host, type Members } from '../runtime/host.ts';

const Real = host.builtin('buffer').Buffer as BufferConstructor;
const OWN_METHODS = ['constructor', 'slice', 'subarray', 'toJSON', 'parent', 'offset'];

class Bytes extends Uint8Array {}

/** Old code calls it without `new`, which a class refuses. */
function Buffer(value: unknown, encodingOrOffset?: unknown, length?: number): Uint8Array {
  return typeof value === 'number' ? alloc(value) : from(value, encodingOrOffset, length);
}

function from(value: unknown, encodingOrOffset?: unknown, length?: number): Uint8Array {
  if (value instanceof Uint8Array) return new Bytes(value);
  const real = guarded(() => Real.from(value as ArrayBuffer, encodingOrOffset as number, length));
  const isShared = typeof value === 'object' && real.buffer === value;
  return isShared ? new Bytes(real.buffer, real.byteOffset, real.length) : new Bytes(real);
}

function alloc(size: number, fill?: unknown, encoding?: unknown): Uint8Array {
  // Node has the right error for a bad size.
  if (!(typeof size === 'number' && size >= 0 && size < 2 ** 32)) guarded(() => Real.alloc(size));
  const bytes = new Bytes(size);
  if (fill !== undefined && fill !== 0 && size > 0) (bytes.fill as AnyFunction)(fill, encoding);
  return bytes;
}

/** The bytes are always zeroed, since stale memory would differ from run to run. */
const allocUnsafe = (size: number): Uint8Array => alloc(size);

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
  [Symbol.for('nodejs.util.inspect.custom')](this: globalThis.Buffer): string {
    const more = this.length - 50;
    const hex = this.toString('hex', 0, 50).replace(/..(?!$)/g, '$& ');
    return `<Buffer ${hex}${more > 0 ? ` ... ${more} more byte${more > 1 ? 's' : ''}` : ''}>`;
  },
});
Buffer.prototype = prototype;
Object.setPrototypeOf(Buffer, Uint8Array);
Object.defineProperty(Buffer, Symbol.species, { value: Bytes, configurable: true });
Object.assign(Buffer, borrowFrom(Real, ['byteLength', 'compare', 'isEncoding']), {
  poolSize: 8192,
  from,
  alloc,
  allocUnsafe,
  allocUnsafeSlow: allocUnsafe,
  of: (...values: number[]) => new Bytes(values),
  isBuffer: (value: unknown) => value instanceof Bytes,
  concat: (list: Uint8Array[], length?: number) => new Bytes(guarded(() => Real.concat(list, length))),
  copyBytesFrom: (view: Uint8Array, offset?: number, length?: number) =>
    new Bytes(guarded(() => Real.copyBytesFrom(view, offset, length))),
});

export const bufferModule: Members = {
  ...borrow('buffer', ['atob', 'btoa', 'isUtf8', 'isAscii', 'transcode']),
  Buffer,
  SlowBuffer: allocUnsafe,
  INSPECT_MAX_BYTES: 50,
  kMaxLength: 2 ** 32,
  kStringMaxLength: 2 ** 29 - 24,
  constants: { MAX_LENGTH: 2 ** 32, MAX_STRING_LENGTH: 2 ** 29 - 24 },
};
defineLazily(bufferModule, { Blob: () => require('../web/blob').Blob, File: () => require('../web/blob').File });

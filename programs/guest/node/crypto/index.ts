/** The `crypto` module. Node's own functions do whatever needs no randomness. */
import { Transform, type TransformCallback, Writable } from 'node:stream';
import { type AnyFunction, borrow, defineLazily, forward, standInFor } from '../../realm/borrow.ts';
import { host, type Members } from '../../runtime/host.ts';
import type { Callback } from '../../runtime/loop.ts';
import { timers } from '../timers.ts';
import { generateKeyPairSync, generateKeySync, keys, sign, verify, withKeys } from './keys.ts';
import { random } from './random.ts';

const FACTORIES = ['createHash', 'createHmac', 'createCipheriv', 'createDecipheriv'];
const DERIVATIONS = ['hash', 'pbkdf2Sync', 'scryptSync', 'hkdfSync'];
const LISTS = ['getHashes', 'getCiphers', 'getCurves', 'getCipherInfo'];
const BORROWED = [...FACTORIES, 'timingSafeEqual', 'constants', ...DERIVATIONS, ...LISTS];
const real = borrow('crypto', BORROWED) as Record<string, AnyFunction>;

const digests = new WeakMap<object, Buffer>();

/** A stand-in for a hash or a cipher. As in Node, it becomes a stream only when it is used as one. */
function streamClass(name: string, last: string, others: readonly string[]): AnyFunction {
  function Kind(...values: unknown[]): unknown {
    return real[`create${name}`]!(...values);
  }
  const { prototype } = Object.defineProperty(Kind, 'name', { value: name });
  Object.setPrototypeOf(prototype, Transform.prototype);
  forward(prototype, ['update', last, ...others]);
  standInFor(host.builtin('crypto')[name], prototype);
  for (const state of ['_readableState', '_writableState']) {
    Object.defineProperty(prototype, state, {
      get(this: Members) {
        Reflect.apply(Transform, this, []);
        return this[state];
      },
      set(this: object, value: unknown) {
        Object.defineProperty(this, state, { value, writable: true, enumerable: true, configurable: true });
      },
    });
  }
  type Self = Record<string, AnyFunction>;
  prototype._transform = function (this: Self, chunk: Buffer, _encoding: string, done: TransformCallback): void {
    const output = this.update!(chunk);
    done(null, output === this ? undefined : output);
  };
  prototype._flush = function (this: Self, done: TransformCallback): void {
    const result = this[last]!();
    if (last === 'digest') digests.set(this, result as Buffer);
    done(null, result);
  };
  if (name === 'Hash') {
    const { digest } = prototype;
    // A hash that has ended as a stream still gives its digest once.
    prototype.digest = function (this: object, encoding?: BufferEncoding): unknown {
      const ended = digests.get(this);
      digests.delete(this);
      return ended ? (Buffer.isEncoding(encoding!) ? ended.toString(encoding) : ended) : digest.call(this, encoding);
    };
  }
  return Kind;
}

/** Gathers what is to be signed or verified. */
class Signature extends Writable {
  readonly #algorithm: string;
  readonly #chunks: Buffer[] = [];

  constructor(algorithm: string) {
    super();
    this.#algorithm = algorithm;
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    this.#chunks.push(chunk);
    done();
  }

  update(data: string, encoding?: BufferEncoding): this {
    this.#chunks.push(Buffer.from(data, encoding));
    return this;
  }

  sign(key: unknown, encoding?: BufferEncoding): unknown {
    const signature = sign(this.#algorithm, Buffer.concat(this.#chunks), key) as Buffer;
    return encoding ? signature.toString(encoding) : signature;
  }

  verify(key: unknown, signature: string, encoding?: BufferEncoding): unknown {
    return verify(this.#algorithm, Buffer.concat(this.#chunks), key, Buffer.from(signature, encoding));
  }
}

class Sign extends Signature {}
class Verify extends Signature {}

/** Gives the result to a callback, if there is one, in a later turn of the event loop. */
function withCallback<Values extends unknown[]>(work: (...values: Values) => unknown): AnyFunction {
  return (...values) => {
    const callback = typeof values.at(-1) === 'function' ? (values.pop() as Callback) : undefined;
    const result = work(...(values as Values));
    return callback ? void timers.setImmediate(callback, null, result) : result;
  };
}

function generateKeyPair(type: string, ...rest: unknown[]): void {
  const callback = rest.pop() as Callback;
  const { publicKey, privateKey } = generateKeyPairSync(type, rest[0] as Members);
  timers.setImmediate(callback, null, publicKey, privateKey);
}

export const cryptoModule: Members = {
  ...real,
  ...random,
  ...keys,
  Hash: streamClass('Hash', 'digest', ['copy']),
  Hmac: streamClass('Hmac', 'digest', []),
  Cipheriv: streamClass('Cipheriv', 'final', ['setAAD', 'setAutoPadding', 'getAuthTag']),
  Decipheriv: streamClass('Decipheriv', 'final', ['setAAD', 'setAutoPadding', 'setAuthTag']),
  Sign,
  Verify,
  createSign: (algorithm: string) => new Sign(algorithm),
  createVerify: (algorithm: string) => new Verify(algorithm),
  publicDecrypt: withKeys('publicDecrypt'),
  privateDecrypt: withKeys('privateDecrypt'),
  privateEncrypt: withKeys('privateEncrypt'),
  sign: withCallback(sign),
  verify: withCallback(verify),
  pbkdf2: withCallback(real.pbkdf2Sync!),
  scrypt: withCallback(real.scryptSync!),
  hkdf: withCallback(real.hkdfSync!),
  generateKey: withCallback(generateKeySync),
  generateKeyPair: Object.assign(generateKeyPair, {
    [Symbol.for('nodejs.util.promisify.custom')]: async (type: string, options?: Members) =>
      generateKeyPairSync(type, options),
  }),
  getFips: () => 0,
  fips: 0,
};
defineLazily(cryptoModule, {
  webcrypto: () => require('../../web/crypto').crypto,
  subtle: () => require('../../web/crypto').crypto.subtle,
});

/** The global `crypto`: random values, digests, HMAC, AES and key derivation. */

import { fill, random } from '../node/crypto/random.ts';
import { codedError } from '../node/internal/errors.ts';
import { host } from '../runtime/host.ts';

type Data = ArrayBuffer | ArrayBufferView;

interface Algorithm {
  readonly name: string;
  readonly hash?: Named;
  readonly length?: number;
  readonly iterations?: number;
  readonly tagLength?: number;
  readonly iv?: Data;
  readonly counter?: Data;
  readonly additionalData?: Data;
  readonly salt?: Data;
  readonly info?: Data;
}

type Named = string | Algorithm;

const SYMMETRIC = ['HMAC', 'AES-GCM', 'AES-CBC', 'AES-CTR', 'PBKDF2', 'HKDF'];
const secrets = new WeakMap<object, Buffer>();
const node = (): typeof import('node:crypto') => require('node:crypto');
const full = (named: Named): Algorithm => (typeof named === 'string' ? { name: named } : named);
const nameOf = (named: Named): string => full(named).name.toUpperCase();
const hashOf = (named: Named): string => nameOf(named).replace('-', '');
const whole = (bytes: Uint8Array): ArrayBuffer => new Uint8Array(bytes).buffer;

function toBuffer(data: Data): Buffer {
  return ArrayBuffer.isView(data) ? Buffer.from(data.buffer, data.byteOffset, data.byteLength) : Buffer.from(data);
}

function refuse(what: string): never {
  return host.refuse(`crypto.subtle with ${what}`, 'Use the functions of node:crypto.');
}

export class CryptoKey {
  readonly type = 'secret';
  readonly algorithm: Algorithm;
  readonly extractable: boolean;
  readonly usages: string[];

  constructor(secret: Buffer, named: Named, extractable: boolean, usages: string[]) {
    const [name, { hash }] = [nameOf(named), full(named)];
    if (!SYMMETRIC.includes(name)) refuse(name);
    this.algorithm = { name, length: secret.length * 8, ...(hash && { hash: { name: nameOf(hash) } }) };
    this.extractable = extractable;
    this.usages = usages;
    secrets.set(this, Buffer.from(secret));
  }

  get [Symbol.toStringTag](): string {
    return 'CryptoKey';
  }
}

function keyBits(named: Named): number {
  const { length, hash } = full(named);
  return length ?? (hash && /384|512/.test(nameOf(hash)) ? 1024 : 512);
}

function mac(key: CryptoKey, data: Data): Buffer {
  return node().createHmac(hashOf(key.algorithm.hash!), secrets.get(key)!).update(toBuffer(data)).digest();
}

function aes(isEncrypting: boolean, algorithm: Algorithm, key: CryptoKey, data: Data): ArrayBuffer {
  const mode = nameOf(algorithm).slice('AES-'.length).toLowerCase();
  const tagBytes = mode === 'gcm' ? (algorithm.tagLength ?? 128) / 8 : 0;
  const cipher = Reflect.apply(node()[isEncrypting ? 'createCipheriv' : 'createDecipheriv'], undefined, [
    `aes-${key.algorithm.length}-${mode}`,
    secrets.get(key),
    toBuffer(algorithm.iv ?? algorithm.counter!),
    tagBytes ? { authTagLength: tagBytes } : {},
  ]);
  const input = toBuffer(data);
  const end = input.length - (isEncrypting ? 0 : tagBytes);
  if (end < 0) throw new DOMException('The provided data is too small.', 'OperationError');
  try {
    if (algorithm.additionalData) cipher.setAAD(toBuffer(algorithm.additionalData));
    if (tagBytes && !isEncrypting) cipher.setAuthTag(input.subarray(end));
    const parts = [cipher.update(input.subarray(0, end)), cipher.final()];
    return whole(Buffer.concat(tagBytes && isEncrypting ? [...parts, cipher.getAuthTag()] : parts));
  } catch {
    throw new DOMException('The operation failed for an operation-specific reason', 'OperationError');
  }
}

function deriveBits(algorithm: Algorithm, key: CryptoKey, bits: number): ArrayBuffer {
  const [secret, salt, hash] = [secrets.get(key)!, toBuffer(algorithm.salt!), hashOf(algorithm.hash!)];
  return nameOf(algorithm) === 'HKDF'
    ? node().hkdfSync(hash, secret, salt, toBuffer(algorithm.info!), bits / 8)
    : whole(node().pbkdf2Sync(secret, salt, algorithm.iterations!, bits / 8, hash));
}

const operations: Record<string, (...values: never[]) => unknown> = {
  digest: (named: Named, data: Data) => whole(node().createHash(hashOf(named)).update(toBuffer(data)).digest()),
  generateKey: (named: Named, extractable: boolean, usages: string[]) =>
    new CryptoKey(fill(Buffer.alloc(keyBits(named) / 8)), named, extractable, usages),
  importKey(format: string, data: Data & { k?: string }, named: Named, extractable: boolean, usages: string[]) {
    const secret = format === 'raw' ? toBuffer(data) : Buffer.from(data.k ?? refuse(nameOf(named)), 'base64url');
    return new CryptoKey(secret, named, extractable, usages);
  },
  exportKey: (format: string, key: CryptoKey) => (format === 'raw' ? whole(secrets.get(key)!) : refuse(format)),
  sign: (_named: Named, key: CryptoKey, data: Data) => whole(mac(key, data)),
  verify: (_named: Named, key: CryptoKey, signature: Data, data: Data) => mac(key, data).equals(toBuffer(signature)),
  encrypt: (algorithm: Algorithm, key: CryptoKey, data: Data) => aes(true, algorithm, key, data),
  decrypt: (algorithm: Algorithm, key: CryptoKey, data: Data) => aes(false, algorithm, key, data),
  deriveBits,
  deriveKey: (algorithm: Algorithm, key: CryptoKey, named: Named, extractable: boolean, usages: string[]) =>
    new CryptoKey(toBuffer(deriveBits(algorithm, key, keyBits(named))), named, extractable, usages),
  wrapKey: () => refuse('wrapKey'),
  unwrapKey: () => refuse('unwrapKey'),
};

export class SubtleCrypto {}
for (const [name, operation] of Object.entries(operations)) {
  const value = async (...values: never[]): Promise<unknown> => operation(...values);
  Object.defineProperty(SubtleCrypto.prototype, name, { value, writable: true, configurable: true });
}

export class Crypto {
  readonly CryptoKey = CryptoKey;
  readonly subtle = new SubtleCrypto();

  randomUUID(): string {
    return random.randomUUID();
  }

  getRandomValues(view: ArrayBufferView): ArrayBufferView {
    if (!(this instanceof Crypto))
      throw codedError('ERR_INVALID_THIS', 'Value of "this" must be of type Crypto', TypeError);
    return random.getRandomValues(view);
  }
}

export const crypto = new Crypto();

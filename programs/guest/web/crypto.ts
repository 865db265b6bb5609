/** The global `crypto`: random values, digests, signatures, AES and key derivation. */
import type { SignKeyObjectInput } from 'node:crypto';
import { random } from '../node/crypto/random.ts';
import { codedError } from '../node/internal/errors.ts';
import {
  type Algorithm,
  CryptoKey,
  type Data,
  exportKey,
  full,
  generateKey,
  importKey,
  keyBits,
  keyObjectOf,
  type Named,
  nameOf,
  node,
  refuse,
  toBuffer,
  whole,
} from './crypto-key.ts';

export { CryptoKey };

const hashOf = (named: Named): string => nameOf(named).replace('-', '');

function mac(key: CryptoKey, usage: string, data: Data): Buffer {
  return node().createHmac(hashOf(key.algorithm.hash!), keyObjectOf(key, usage)).update(toBuffer(data)).digest();
}

/** The hash and the key with its options, as `sign` and `verify` of `node:crypto` take them. */
function scheme(named: Named, key: CryptoKey, usage: string): [hash: string | null, key: SignKeyObjectInput] {
  const { hash = key.algorithm.hash, saltLength } = full(named);
  const padding = nameOf(named) === 'RSA-PSS' ? { padding: node().constants.RSA_PKCS1_PSS_PADDING, saltLength } : {};
  return [hash ? hashOf(hash) : null, { key: keyObjectOf(key, usage), dsaEncoding: 'ieee-p1363', ...padding }];
}

function sign(named: Named, key: CryptoKey, data: Data): ArrayBuffer {
  if (key.type === 'secret') return whole(mac(key, 'sign', data));
  const [hash, options] = scheme(named, key, 'sign');
  return whole(node().sign(hash, toBuffer(data), options));
}

function verify(named: Named, key: CryptoKey, signature: Data, data: Data): boolean {
  if (key.type === 'secret') return mac(key, 'verify', data).equals(toBuffer(signature));
  const [hash, options] = scheme(named, key, 'verify');
  return node().verify(hash, toBuffer(data), options, toBuffer(signature));
}

function aes(isEncrypting: boolean, algorithm: Algorithm, key: CryptoKey, data: Data): ArrayBuffer {
  const mode = nameOf(algorithm).slice('AES-'.length).toLowerCase();
  const tagBytes = mode === 'gcm' ? (algorithm.tagLength ?? 128) / 8 : 0;
  const cipher = Reflect.apply(node()[isEncrypting ? 'createCipheriv' : 'createDecipheriv'], undefined, [
    `aes-${key.algorithm.length}-${mode}`,
    keyObjectOf(key, isEncrypting ? 'encrypt' : 'decrypt'),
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
  const keyObject = keyObjectOf(key, 'deriveBits', 'deriveKey');
  if (algorithm.public) {
    const shared = node().diffieHellman({ privateKey: keyObject, publicKey: keyObjectOf(algorithm.public) });
    return whole(shared.subarray(0, bits ? bits / 8 : undefined));
  }
  const [secret, salt, hash] = [keyObject.export(), toBuffer(algorithm.salt!), hashOf(algorithm.hash!)];
  return nameOf(algorithm) === 'HKDF'
    ? node().hkdfSync(hash, secret, salt, toBuffer(algorithm.info!), bits / 8)
    : whole(node().pbkdf2Sync(secret, salt, algorithm.iterations!, bits / 8, hash));
}

const operations: Record<string, (...values: never[]) => unknown> = {
  digest: (named: Named, data: Data) => whole(node().createHash(hashOf(named)).update(toBuffer(data)).digest()),
  generateKey,
  importKey,
  exportKey,
  sign,
  verify,
  encrypt: (algorithm: Algorithm, key: CryptoKey, data: Data) => aes(true, algorithm, key, data),
  decrypt: (algorithm: Algorithm, key: CryptoKey, data: Data) => aes(false, algorithm, key, data),
  deriveBits,
  deriveKey: (algorithm: Algorithm, key: CryptoKey, named: Named, extractable: boolean, usages: string[]) =>
    importKey('raw', deriveBits(algorithm, key, keyBits(named)), named, extractable, usages),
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

/** The keys of `crypto.subtle`. Each stands for a `KeyObject`, which `node:crypto` imports and exports. */
import type { JsonWebKey, KeyObject } from 'node:crypto';
import { fill } from '../node/crypto/random.ts';
import { host } from '../runtime/host.ts';

export type Data = ArrayBuffer | ArrayBufferView;

export interface Algorithm {
  readonly name: string;
  readonly hash?: Named;
  readonly length?: number;
  readonly namedCurve?: string;
  readonly iterations?: number;
  readonly tagLength?: number;
  readonly saltLength?: number;
  readonly iv?: Data;
  readonly counter?: Data;
  readonly additionalData?: Data;
  readonly salt?: Data;
  readonly info?: Data;
  readonly public?: CryptoKey;
}

export type Named = string | Algorithm;

const SYMMETRIC = ['HMAC', 'AES-GCM', 'AES-CBC', 'AES-CTR', 'PBKDF2', 'HKDF'];
const ASYMMETRIC = ['RSASSA-PKCS1-v1_5', 'RSA-PSS', 'ECDSA', 'ECDH', 'Ed25519', 'X25519'];
const PUBLIC_USAGES = ['verify', 'encrypt', 'wrapKey'];
const keyObjects = new WeakMap<CryptoKey, KeyObject>();

export const node = (): typeof import('node:crypto') => require('node:crypto');
export const full = (named: Named): Algorithm => (typeof named === 'string' ? { name: named } : named);
export const whole = (bytes: Uint8Array): ArrayBuffer => new Uint8Array(bytes).buffer;

/** An algorithm's name as the standard spells it. A program may use any case. */
export function nameOf(named: Named): string {
  const name = full(named).name.toUpperCase();
  return ASYMMETRIC.find((known) => known.toUpperCase() === name) ?? name;
}

export function toBuffer(data: Data): Buffer {
  return ArrayBuffer.isView(data) ? Buffer.from(data.buffer, data.byteOffset, data.byteLength) : Buffer.from(data);
}

export function refuse(what: string): never {
  return host.refuse(`crypto.subtle with ${what}`, 'Use the functions of node:crypto.');
}

export class CryptoKey {
  readonly type: string;
  readonly algorithm: Algorithm;
  readonly extractable: boolean;
  readonly usages: string[];

  constructor(key: KeyObject, named: Named, extractable: boolean, usages: string[]) {
    const [name, { hash, namedCurve }] = [nameOf(named), full(named)];
    const { modulusLength, publicExponent } = key.asymmetricKeyDetails ?? {};
    const exponent = publicExponent?.toString(16).replace(/^.(..)*$/, '0$&');
    this.type = key.type;
    this.algorithm = {
      name,
      ...(key.type === 'secret' && { length: key.symmetricKeySize! * 8 }),
      ...(exponent && { modulusLength, publicExponent: new Uint8Array(Buffer.from(exponent, 'hex')) }),
      ...(namedCurve && { namedCurve }),
      ...(hash && { hash: { name: nameOf(hash) } }),
    };
    this.extractable = extractable;
    this.usages = usages;
    keyObjects.set(this, key);
  }

  get [Symbol.toStringTag](): string {
    return 'CryptoKey';
  }
}

/** The `KeyObject` behind a key, which must have been made for one of `usages`, if any are named. */
export function keyObjectOf(key: CryptoKey, ...usages: string[]): KeyObject {
  if (usages.length === 0 || usages.some((usage) => key.usages.includes(usage))) return keyObjects.get(key)!;
  throw new DOMException('The requested operation is not valid for the provided key', 'InvalidAccessError');
}

export function keyBits(named: Named): number {
  const { length, hash } = full(named);
  return length ?? (hash && /384|512/.test(nameOf(hash)) ? 1024 : 512);
}

export function generateKey(named: Named, extractable: boolean, usages: string[]): object {
  const name = nameOf(named);
  if (SYMMETRIC.includes(name))
    return importKey('raw', fill(Buffer.alloc(keyBits(named) / 8)), named, extractable, usages);
  if (!name.endsWith('25519')) refuse(`a new key pair for ${name}`);
  const pair = node().generateKeyPairSync(name.toLowerCase() as 'ed25519');
  const usagesOf = (isPublic: boolean): string[] => usages.filter((one) => PUBLIC_USAGES.includes(one) === isPublic);
  return {
    publicKey: new CryptoKey(pair.publicKey, named, true, usagesOf(true)),
    privateKey: new CryptoKey(pair.privateKey, named, extractable, usagesOf(false)),
  };
}

/** A public key in raw form is its point, which has both coordinates on the curves of NIST. */
function rawToJwk(bytes: Buffer, named: Named): JsonWebKey {
  const { namedCurve } = full(named);
  if (!namedCurve) return { kty: 'OKP', crv: nameOf(named), x: bytes.toString('base64url') };
  const middle = (bytes.length + 1) / 2;
  if (!Number.isInteger(middle) || bytes[0] !== 4) refuse('a compressed point');
  return {
    kty: 'EC',
    crv: namedCurve,
    x: bytes.toString('base64url', 1, middle),
    y: bytes.toString('base64url', middle),
  };
}

function parseKey(format: string, data: Data | JsonWebKey, named: Named): KeyObject {
  const { createPrivateKey, createPublicKey, createSecretKey } = node();
  if (SYMMETRIC.includes(nameOf(named))) {
    return createSecretKey(
      format === 'jwk' ? Buffer.from((data as JsonWebKey).k!, 'base64url') : toBuffer(data as Data),
    );
  }
  if (format === 'spki') return createPublicKey({ key: toBuffer(data as Data), format: 'der', type: format });
  if (format === 'pkcs8') return createPrivateKey({ key: toBuffer(data as Data), format: 'der', type: format });
  const key = format === 'jwk' ? (data as JsonWebKey) : rawToJwk(toBuffer(data as Data), named);
  return (key.d ? createPrivateKey : createPublicKey)({ key, format: 'jwk' });
}

export function importKey(
  format: string,
  data: Data | JsonWebKey,
  named: Named,
  extractable: boolean,
  usages: string[],
): CryptoKey {
  if (![...SYMMETRIC, ...ASYMMETRIC].includes(nameOf(named))) refuse(nameOf(named));
  try {
    return new CryptoKey(parseKey(format, data, named), named, extractable, usages);
  } catch {
    throw new DOMException('Invalid keyData', 'DataError');
  }
}

/** The name that JSON Web Algorithms gives to what a key is for, where the key alone does not tell. */
function jwkAlgorithm({ name, hash, length }: Algorithm): string | undefined {
  if (name.startsWith('AES-')) return `A${length}${name.slice('AES-'.length)}`;
  const prefix = { HMAC: 'HS', 'RSASSA-PKCS1-v1_5': 'RS', 'RSA-PSS': 'PS' }[name];
  return prefix && prefix + nameOf(hash!).slice('SHA-'.length);
}

export function exportKey(format: string, key: CryptoKey): object {
  if (!key.extractable) throw new DOMException('key is not extractable', 'InvalidAccessException');
  const keyObject = keyObjectOf(key);
  if (format === 'spki' || format === 'pkcs8') return whole(keyObject.export({ type: format, format: 'der' }));
  const jwk = keyObject.export({ format: 'jwk' });
  const alg = jwkAlgorithm(key.algorithm);
  if (format === 'jwk') return { key_ops: key.usages, ext: true, ...jwk, ...(alg && { alg }) };
  const parts = [jwk.k ?? jwk.x!, jwk.y ?? ''].map((part) => Buffer.from(part, 'base64url'));
  return whole(Buffer.concat(jwk.y ? [Buffer.of(4), ...parts] : parts));
}

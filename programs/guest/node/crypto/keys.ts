/** Keys and signatures. Only schemes that draw no randomness of their own can repeat from a seed. */

import { type AnyFunction, borrow, forward, original, standInFor } from '../../realm/borrow.ts';
import { host, type Members } from '../../runtime/host.ts';
import { fill } from './random.ts';

const IMPORTS = ['createSecretKey', 'createPublicKey', 'createPrivateKey'];
const real = borrow('crypto', [...IMPORTS, 'sign', 'verify', 'diffieHellman']) as Record<string, AnyFunction>;
/** A private key of these types is any 32 bytes, which follow this header in PKCS #8. */
const HEADERS: Readonly<Record<string, string>> = {
  ed25519: '302e020100300506032b657004220420',
  x25519: '302e020100300506032b656e04220420',
};
const PSS_PADDING = 6;

class KeyObject {
  declare readonly asymmetricKeyType: string;
  declare readonly export: AnyFunction;

  static from(key: unknown): unknown {
    return require('../../web/crypto-key').keyObjectOf(key);
  }

  get [Symbol.toStringTag](): string {
    return 'KeyObject';
  }
}
forward(
  KeyObject.prototype,
  ['export', 'equals'],
  ['type', 'symmetricKeySize', 'asymmetricKeyType', 'asymmetricKeyDetails'],
);
standInFor(host.builtin('crypto').KeyObject, KeyObject.prototype);

/** Options may hold keys, which Node must be given as its own. */
function withRealKeys(value: unknown): unknown {
  if (typeof value !== 'object' || value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, original(item)]));
}

/** Borrows a function of RSA that draws no randomness, whose first argument is a key or options that hold one. */
export function withKeys(name: string): AnyFunction {
  const borrowed = borrow('crypto', [name])[name] as AnyFunction;
  return (key, data) => borrowed(withRealKeys(key), data);
}

export function sign(algorithm: unknown, data: unknown, key: unknown): unknown {
  const { key: inner = key, padding } = key as Members;
  const { asymmetricKeyType: type } = (inner instanceof KeyObject ? inner : real.createPrivateKey!(key)) as KeyObject;
  if (!['rsa', 'ed25519', 'ed448'].includes(type) || padding === PSS_PADDING) {
    host.refuse(`a randomized signature (${type})`, 'Sign with Ed25519, or with RSA and its default padding.');
  }
  return real.sign!(algorithm, data, withRealKeys(key));
}

export function verify(algorithm: unknown, data: unknown, key: unknown, signature: unknown): unknown {
  return real.verify!(algorithm, data, withRealKeys(key), signature);
}

export function generateKeyPairSync(type: string, options: Members = {}): Members {
  const header =
    HEADERS[type] ?? host.refuse(`a new key pair of type ${type}`, 'Use ed25519 or x25519, or load a key.');
  const key = Buffer.concat([Buffer.from(header, 'hex'), fill(Buffer.alloc(32))]);
  const privateKey = real.createPrivateKey!({ key, format: 'der', type: 'pkcs8' }) as KeyObject;
  const publicKey = real.createPublicKey!(privateKey) as KeyObject;
  return {
    publicKey: options.publicKeyEncoding ? publicKey.export(options.publicKeyEncoding) : publicKey,
    privateKey: options.privateKeyEncoding ? privateKey.export(options.privateKeyEncoding) : privateKey,
  };
}

export function generateKeySync(_type: string, { length }: { length: number }): unknown {
  return real.createSecretKey!(fill(Buffer.alloc(length >> 3)));
}

export const keys = {
  ...borrow('crypto', IMPORTS),
  KeyObject,
  generateKeySync,
  generateKeyPairSync,
  diffieHellman: (options: unknown) => real.diffieHellman!(withRealKeys(options)),
};

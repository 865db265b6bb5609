/** `process.env`, which holds only strings. */
import { codedError } from './internal/errors.ts';

type Variables = Record<string, string>;

export function createEnv(variables: Readonly<Variables>): Variables {
  return new Proxy({ ...variables }, { set, defineProperty });
}

function set(target: Variables, name: string | symbol, value: unknown): boolean {
  const [key, text] = [`${name as string}`, `${value}`];
  if (key !== '') target[key] = text;
  return true;
}

function defineProperty(target: Variables, name: string | symbol, descriptor: PropertyDescriptor): boolean {
  const refusal = (why: string): Error =>
    codedError('ERR_INVALID_OBJECT_DEFINE_PROPERTY', `'process.env' ${why}`, TypeError);
  if (descriptor.get || descriptor.set) throw refusal('does not accept an accessor(getter/setter) descriptor');
  if (!('value' in descriptor && descriptor.configurable && descriptor.writable && descriptor.enumerable))
    throw refusal('only accepts a configurable, writable, and enumerable data descriptor');
  return set(target, name, descriptor.value);
}

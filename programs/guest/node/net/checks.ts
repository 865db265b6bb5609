/** The checks that the network's modules make of their arguments, with Node's errors. */
import { codedError, type Failure, outOfRange, wrongType } from '../internal/errors.ts';
import { inspection } from '../internal/inspect.ts';

export function show(value: unknown): string {
  return inspection().inspect(value);
}

export function checkType(name: string, value: unknown, type: 'string' | 'number' | 'boolean' | 'function'): void {
  if (typeof value !== type) throw wrongType(name, `of type ${type}`, value, show);
}

export function checkOptional(name: string, value: unknown, type: Parameters<typeof checkType>[2]): void {
  if (value !== undefined) checkType(name, value, type);
}

export function checkObject(name: string, value: unknown): void {
  if (typeof value !== 'object' || !value || Array.isArray(value)) throw wrongType(name, 'of type object', value, show);
}

export function checkSignal(name: string, signal: unknown): void {
  if (signal === undefined || 'aborted' in Object(signal)) return;
  throw wrongType(name, 'an instance of AbortSignal', signal, show);
}

export function checkInteger(name: string, value: unknown, least: number, most = Number.MAX_SAFE_INTEGER): void {
  checkType(name, value, 'number');
  if (!Number.isInteger(value)) throw outOfRange(name, 'an integer', show(value));
  if (Number(value) < least || Number(value) > most) throw outOfRange(name, `>= ${least} && <= ${most}`, show(value));
}

export function invalidValue(name: string, value: unknown, reason = 'is invalid'): Failure {
  const message = `The ${name.includes('.') ? 'property' : 'argument'} '${name}' ${reason}. Received ${show(value)}`;
  return codedError('ERR_INVALID_ARG_VALUE', message, TypeError);
}

export function invalidAddress(address: unknown): Failure {
  return codedError('ERR_INVALID_IP_ADDRESS', `Invalid IP address: ${address}`, TypeError);
}

export function checkedPort(port: unknown, name = 'Port', least = 0): number {
  const isNumeric = typeof port === 'number' || (typeof port === 'string' && port.trim() !== '');
  const number = isNumeric ? Number(port) : Number.NaN;
  if (Number.isInteger(number) && number >= least && number <= 0xffff) return number;
  const received = port === undefined || port === null ? port : `type ${typeof port} (${show(port)})`;
  const message = `${name} should be ${least ? '>' : '>='} 0 and < 65536. Received ${received}.`;
  throw codedError('ERR_SOCKET_BAD_PORT', message, RangeError);
}

/** A timeout in milliseconds. One that no timer can hold is shortened, with a warning. */
export function checkedDuration(name: string, delayMs: number): number {
  checkType(name, delayMs, 'number');
  if (!(delayMs >= 0 && delayMs < Infinity)) throw outOfRange(name, 'a non-negative finite number', show(delayMs));
  const longest = 2 ** 31 - 1;
  if (delayMs <= longest) return delayMs;
  const text = `${delayMs} does not fit into a 32-bit signed integer.\nTimer duration was truncated to ${longest}.`;
  process.emitWarning(text, 'TimeoutOverflowWarning');
  return longest;
}

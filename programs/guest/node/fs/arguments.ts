/** Checks the arguments of `fs` as Node does, with its error codes. */

import { inspect } from 'node:util';
import { FS } from '../../runtime/disk-host.ts';
import { codedError, outOfRange, wrongType } from '../internal/errors.ts';
import { modeMask } from '../process.ts';

/** The options of all functions together. */
export interface Options {
  encoding?: BufferEncoding | 'buffer' | null;
  flag?: string | number;
  mode?: string | number;
  flush?: boolean;
  signal?: AbortSignal;
  recursive?: boolean;
  force?: boolean;
  withFileTypes?: boolean;
  bigint?: boolean;
  throwIfNoEntry?: boolean;
}

const BASE_FLAGS: Readonly<Record<string, number>> = {
  r: 0,
  w: FS.O_CREAT | FS.O_TRUNC,
  a: FS.O_CREAT | FS.O_APPEND,
};

export function wrongArgument(name: string, wanted: string, value: unknown): Error {
  return wrongType(name, wanted, value, inspect);
}

function wrongValue(name: string, reason: string, value: unknown): Error {
  return codedError('ERR_INVALID_ARG_VALUE', `The argument '${name}' ${reason}. Received ${inspect(value)}`, TypeError);
}

export function integer(value: unknown, name: string, least = 0, most = Number.MAX_SAFE_INTEGER): number {
  if (typeof value !== 'number') throw wrongArgument(name, 'of type number', value);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  const wanted = Number.isInteger(value) ? `>= ${least} && <= ${most}` : 'an integer';
  const shown =
    Math.abs(value) > 2 ** 32 && Number.isInteger(value) ? String(value).replace(/\B(?=(\d{3})+$)/g, '_') : value;
  throw outOfRange(name, wanted, shown);
}

export function descriptor(fd: unknown): number {
  return integer(fd, 'fd', 0, 2 ** 31 - 1);
}

export function pathText(path: unknown, name = 'path'): string {
  const url = path as Partial<URL> | null | undefined;
  let text: string;
  if (typeof path === 'string') text = path;
  else if (path instanceof Uint8Array) text = Buffer.from(path).toString();
  else if (url?.href && url.protocol) {
    if (url.protocol !== 'file:')
      throw codedError('ERR_INVALID_URL_SCHEME', 'The URL must be of scheme file', TypeError);
    if (url.hostname)
      throw codedError('ERR_INVALID_FILE_URL_HOST', 'File URL host must be "localhost" or empty on linux', TypeError);
    if (/%2f/i.test(url.pathname!)) {
      throw codedError('ERR_INVALID_FILE_URL_PATH', 'File URL path must not include encoded / characters', TypeError);
    }
    text = decodeURIComponent(url.pathname!);
  } else throw wrongArgument(name, 'of type string or an instance of Buffer or URL', path);
  if (text.includes('\0')) throw wrongValue(name, 'must be a string, Uint8Array, or URL without null bytes', text);
  return text;
}

export function parseOptions<Given extends Options = Options>(given: unknown): Given {
  if (given == null || typeof given === 'function') return {} as Given;
  const options = (typeof given === 'string' ? { encoding: given } : given) as Given;
  if (typeof options !== 'object') throw wrongArgument('options', 'one of type string or object', given);
  const { encoding } = options;
  if (encoding && encoding !== 'buffer' && !Buffer.isEncoding(encoding)) {
    throw wrongValue('encoding', 'is invalid encoding', encoding);
  }
  return options;
}

export function parseFlags(flags: unknown): number {
  if (typeof flags === 'number') return integer(flags, 'flags', -(2 ** 31), 2 ** 31 - 1);
  if (flags == null) return 0;
  const text = String(flags);
  if (!/^(r|rs|sr|w|wx|xw|a|ax|xa|as|sa)\+?$/.test(text)) throw wrongValue('flags', 'is invalid', flags);
  const base = BASE_FLAGS[text.replace(/[sx+]/g, '')]!;
  const access = text.includes('+') ? FS.O_RDWR : base === 0 ? 0 : FS.O_WRONLY;
  return base | access | (text.includes('x') ? FS.O_EXCL : 0) | (text.includes('s') ? FS.O_SYNC : 0);
}

export function parseMode(mode: unknown): number {
  if (typeof mode !== 'string') return integer(mode, 'mode', 0, 2 ** 32 - 1) & 0o7777;
  if (/^[0-7]+$/.test(mode)) return Number.parseInt(mode, 8) & 0o7777;
  throw wrongValue('mode', 'must be a 32-bit unsigned integer or an octal string', mode);
}

export function creationMode(mode: unknown, usual: number): number {
  return parseMode(mode ?? usual) & ~modeMask;
}

export function checkedView(buffer: unknown, name = 'buffer', alternative = ''): Uint8Array {
  if (ArrayBuffer.isView(buffer)) return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength);
  throw wrongArgument(name, `${alternative}an instance of Buffer, TypedArray, or DataView`, buffer);
}

export function checkedBytes(data: unknown, encoding: unknown, name = 'data'): Uint8Array {
  if (typeof data !== 'string') return checkedView(data, name, 'of type string or ');
  return Buffer.from(data, Buffer.isEncoding(encoding as string) ? (encoding as BufferEncoding) : 'utf8');
}

/** Returns undefined if the call is to use the descriptor's own position. */
export function parsePosition(position: unknown): number | undefined {
  const at = typeof position === 'bigint' ? Number(position) : position;
  return Number.isInteger(at) && (at as number) >= 0 ? (at as number) : undefined;
}

export function timeMs(time: unknown): number {
  if (typeof (time as Date | undefined)?.getTime === 'function') return (time as Date).getTime();
  const seconds = typeof time === 'string' ? Number(time) : time;
  if (!Number.isFinite(seconds)) throw wrongArgument('time', 'an instance of Date or an Time in seconds', time);
  return (seconds as number) < 0 ? Date.now() : (seconds as number) * 1000;
}

export function encoded(name: string, { encoding }: Options): string | Buffer {
  if (!encoding || encoding === 'utf8') return name;
  return encoding === 'buffer' ? Buffer.from(name) : Buffer.from(name).toString(encoding);
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  const error = new Error('The operation was aborted', { cause: signal.reason });
  throw Object.assign(error, { code: 'ABORT_ERR', name: 'AbortError' });
}

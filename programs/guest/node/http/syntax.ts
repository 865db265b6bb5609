/** The checks that Node's parser makes of a message's lines and framing, with its error codes. */
import { codedError, type Failure } from '../internal/errors.ts';
import { FORBIDDEN_IN_HEADER, TOKEN } from './errors.ts';
import { METHODS } from './names.ts';

/** Node's parser also knows RTSP, and so takes the first letters of its methods. */
const OTHER_METHODS = [
  'ANNOUNCE',
  'DESCRIBE',
  'FLUSH',
  'PAUSE',
  'PLAY',
  'PRI',
  'RECORD',
  'REDIRECT',
  'SETUP',
  'TEARDOWN',
];

const MAX_CHUNK_EXTENSIONS_SIZE = 16384;

export function parseError(code: string, reason: string): Failure {
  return Object.assign(codedError(`HPE_${code}`, `Parse Error: ${reason}`), { reason });
}

/** `text` is as much of the line as has come. The error's `column` is the place of the first wrong byte. */
export function checkMethod(text: string, isWhole: boolean): void {
  const space = text.indexOf(' ');
  if (
    space < 0 ? !isWhole && METHODS.some((method) => method.startsWith(text)) : METHODS.includes(text.slice(0, space))
  )
    return;
  let good = 0;
  const known = [...METHODS, ...OTHER_METHODS];
  while (good < text.length && known.some((method) => method.startsWith(text.slice(0, good + 1)))) good++;
  throw Object.assign(parseError('INVALID_METHOD', 'Invalid method encountered'), { column: good });
}

export function checkRequestLine(line: string, isLenient: boolean): void {
  const [, method, target = '', version = ''] = /^(\S+) ([^ ]+) HTTP\/(\d\.\d)$/.exec(line) ?? [];
  if (!method) throw parseError('INVALID_CONSTANT', 'Expected HTTP/');
  if (/[^!-~]/.test(target)) throw parseError('INVALID_URL', 'Invalid char in url path');
  if (method !== 'CONNECT' && !/^([/*]|[a-z]+:\/\/)/i.test(target))
    throw parseError('INVALID_URL', 'Invalid characters in url');
  if (!isLenient && !['0.9', '1.0', '1.1', '2.0'].includes(version))
    throw parseError('INVALID_VERSION', 'Invalid HTTP version');
}

export function checkStatusLine(text: string, isWhole: boolean): void {
  if (!'HTTP/'.startsWith(text.slice(0, 5))) throw parseError('INVALID_CONSTANT', 'Expected HTTP/');
  if (isWhole && !/^HTTP\/\d\.\d /.test(text)) throw parseError('INVALID_VERSION', 'Invalid HTTP version');
  if (isWhole && !/^\S+ \d{3}( |$)/.test(text)) throw parseError('INVALID_STATUS', 'Invalid response status');
}

export function checkHeaderLine(line: string): void {
  if (/^[ \t]/.test(line)) throw parseError('INVALID_HEADER_TOKEN', 'Unexpected whitespace after header value');
  if (!TOKEN.test(line.slice(0, Math.max(0, line.indexOf(':')))))
    throw parseError('INVALID_HEADER_TOKEN', 'Invalid header token');
  if (line.includes('\r')) throw parseError('LF_EXPECTED', 'Missing expected LF after header value');
  if (FORBIDDEN_IN_HEADER.test(line)) throw parseError('INVALID_HEADER_TOKEN', 'Invalid header value char');
}

export function checkChunkLine(text: string, isWhole: boolean): void {
  if (isWhole && !/^[\da-f]+(;|$)/i.test(text))
    throw parseError('INVALID_CHUNK_SIZE', 'Invalid character in chunk size');
  if (text.replace(/^[\da-f]*|[;=\r]/gi, '').length > MAX_CHUNK_EXTENSIONS_SIZE) {
    throw parseError('CHUNK_EXTENSIONS_OVERFLOW', 'Chunk extensions overflow');
  }
}

/** The error for a line that ends without a carriage return. `state` names what the line was. */
export function bareLineFeed(state: string, line: string): Failure {
  if (state === 'REQUEST_LINE') return parseError('INVALID_VERSION', 'Expected CRLF after version');
  if (state === 'HEADER' && line === '') return parseError('INVALID_HEADER_TOKEN', 'Invalid header field char');
  const parts: Record<string, string> = {
    RESPONSE_LINE: 'response line',
    BODY_CHUNKHEAD: 'chunk size',
    BODY_CHUNKEMPTYLINE: 'chunk data',
  };
  return parseError('CR_EXPECTED', `Missing expected CR after ${parts[state] ?? 'header value'}`);
}

/** The values of a header, whose name is given in lower case. */
export function valuesOf(headers: readonly string[], name: string): string[] {
  return headers.filter((_, i) => i % 2 && headers[i - 1]!.toLowerCase() === name);
}

/** Checks that the headers leave no doubt about where the body ends. */
export function checkFraming(headers: readonly string[], isRequest: boolean, isLenient: boolean): void {
  const [length, ...others] = valuesOf(headers, 'content-length');
  const codings = valuesOf(headers, 'transfer-encoding');
  if (length === '') throw parseError('INVALID_CONTENT_LENGTH', 'Empty Content-Length');
  if (length && !/^\d+$/.test(length))
    throw parseError('INVALID_CONTENT_LENGTH', 'Invalid character in Content-Length');
  if (others.length > 0) throw parseError('UNEXPECTED_CONTENT_LENGTH', 'Duplicate Content-Length');
  if (isLenient || codings.length === 0) return;
  if (length) {
    const first = headers.find((name, i) => i % 2 === 0 && /^(content-length|transfer-encoding)$/i.test(name))!;
    throw /^c/i.test(first)
      ? parseError('INVALID_TRANSFER_ENCODING', "Transfer-Encoding can't be present with Content-Length")
      : parseError('INVALID_CONTENT_LENGTH', "Content-Length can't be present with Transfer-Encoding");
  }
  if (isRequest && /(^|,) *chunked *,/i.test(codings.join())) {
    throw parseError('INVALID_TRANSFER_ENCODING', 'Invalid `Transfer-Encoding` header value');
  }
}

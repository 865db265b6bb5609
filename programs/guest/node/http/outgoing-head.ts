/** The headers of an outgoing message, and the choice of how its body is framed and whether its connection stays open. */
import { Stream } from 'node:stream';
import { codedError, wrongType } from '../internal/errors.ts';
import { checkType, invalidValue, show } from '../net/checks.ts';
import { headersSent, validateHeaderName, validateHeaderValue } from './errors.ts';

export type HeaderValue = string | number | readonly string[];
export type HeaderList = Record<string, HeaderValue | undefined> | readonly unknown[];
type Field = [name: string, value: HeaderValue];

/** The members that start with `_` have Node's names, because libraries read them. */
export class OutgoingHead extends Stream {
  declare _fields: Map<string, Field> | null;
  declare _removedConnection: boolean;
  declare _removedContLen: boolean;
  declare _removedTE: boolean;
  /** The headers whose values go on one line, in lower case. */
  declare _uniqueHeaders: readonly string[];
  declare _header: string | null;
  declare _hasBody: boolean;
  declare _last: boolean;
  declare _contentLength: number | null;
  declare _keepAliveTimeout: number;
  declare _maxRequestsPerSocket: number | undefined;
  declare maxRequestsOnConnectionReached: boolean;
  declare chunkedEncoding: boolean;
  declare shouldKeepAlive: boolean;
  declare useChunkedEncodingByDefault: boolean;
  declare sendDate: boolean;

  get headersSent(): boolean {
    return Boolean(this._header);
  }

  get _headers(): Record<string, HeaderValue> {
    return this.getHeaders();
  }

  set _headers(headers: Record<string, HeaderValue> | null) {
    this._fields = headers && new Map(Object.entries(headers).map((field) => [field[0].toLowerCase(), field]));
  }

  get _headerNames(): Record<string, string> | null {
    const names = [...(this._fields ?? [])].map(([key, [name]]) => [key, name]);
    return this._fields && Object.assign(Object.create(null), Object.fromEntries(names));
  }

  set _headerNames(names: Record<string, string> | null) {
    for (const [key, field] of this._fields ?? []) field[0] = names?.[key] ?? field[0];
  }

  _renderHeaders(): Record<string, HeaderValue> {
    if (this._header) throw headersSent('render');
    return Object.fromEntries(this._fields?.values() ?? []);
  }

  setHeader(name: string, value: HeaderValue): this {
    if (this._header) throw headersSent('set');
    validateHeaderName(name);
    validateHeaderValue(name, value);
    this._fields ??= new Map();
    this._fields.set(name.toLowerCase(), [name, value]);
    return this;
  }

  setHeaders(headers: Iterable<Field>): this {
    if (this._header) throw headersSent('set');
    if (
      Array.isArray(headers) ||
      typeof Object(headers).keys !== 'function' ||
      typeof Object(headers).get !== 'function'
    ) {
      throw wrongType('headers', 'an instance of Headers or Map', headers, show);
    }
    const cookies: string[] = [];
    for (const [name, value] of headers) {
      if (name === 'set-cookie') cookies.push(...([value].flat() as string[]));
      else this.setHeader(name, value);
    }
    return cookies.length > 0 ? this.setHeader('set-cookie', cookies) : this;
  }

  appendHeader(name: string, value: HeaderValue): this {
    if (this._header) throw headersSent('append');
    validateHeaderValue(name, value);
    const field = this._fields?.get(checkedKey(name));
    return field ? this.setHeader(field[0], [field[1], value].flat() as string[]) : this.setHeader(name, value);
  }

  getHeader(name: string): HeaderValue | undefined {
    const key = checkedKey(name);
    return this._fields?.get(key)?.[1];
  }

  hasHeader(name: string): boolean {
    const key = checkedKey(name);
    return this._fields?.has(key) ?? false;
  }

  getHeaderNames(): string[] {
    return [...(this._fields?.keys() ?? [])];
  }

  getRawHeaderNames(): string[] {
    return [...(this._fields?.values() ?? [])].map(([name]) => name);
  }

  getHeaders(): Record<string, HeaderValue> {
    const headers = Object.create(null);
    for (const [key, [, value]] of this._fields ?? []) headers[key] = value;
    return headers;
  }

  removeHeader(name: string): void {
    const key = checkedKey(name);
    if (this._header) throw headersSent('remove');
    if (key === 'date') this.sendDate = false;
    else if (key === 'connection') this._removedConnection = true;
    else if (key === 'content-length') this._removedContLen = true;
    else if (key === 'transfer-encoding') this._removedTE = true;
    this._fields?.delete(key);
  }
}

function checkedKey(name: string): string {
  checkType('name', name, 'string');
  return name.toLowerCase();
}

/** Reads the option `uniqueHeaders`. */
export function uniqueNames(option: unknown): string[] {
  return Array.isArray(option) ? option.map((name) => name.toLowerCase()) : [];
}

/** Headers come as an object, a list of pairs, or a flat list of names and values. */
export function parseFields(headers: HeaderList): Field[] {
  if (!Array.isArray(headers)) return Object.entries(headers) as Field[];
  if (Array.isArray(headers[0])) return headers;
  if (headers.length % 2) throw invalidValue('headers', headers);
  return headers.flatMap((name, i) => (i % 2 ? [] : [[name, headers[i + 1]] as Field]));
}

/** Sets `_header`, and returns the headers that the program gave, by their names in lower case. */
export function renderHead(
  message: OutgoingHead & { statusCode?: number; agent?: unknown },
  firstLine: string,
  headers?: HeaderList,
): Map<string, string> {
  const given = new Map<string, string>();
  const lines = [firstLine];
  for (const [name, value] of headers ? parseFields(headers) : (message._fields?.values() ?? [])) {
    validateHeaderName(name);
    const key = name.toLowerCase();
    const isJoined = Array.isArray(value) && (key === 'cookie' || message._uniqueHeaders.includes(key));
    for (const one of isJoined ? [value.join('; ')] : [value].flat()) {
      validateHeaderValue(name, one);
      // A head that goes out with a string is encoded as UTF-8, which would encode a file's name a second time.
      const isRecoded =
        key === 'content-disposition' && (message._contentLength || Number(given.get('content-length')));
      lines.push(`${name}: ${isRecoded ? Buffer.from(String(one), 'latin1') : one}`);
      given.set(key, String(one));
    }
  }
  if (message.sendDate && !given.has('date')) lines.push(`Date: ${new Date().toUTCString()}`);
  if (/\bchunked\b/i.test(given.get('transfer-encoding') ?? '')) message.chunkedEncoding = true;
  if (given.has('content-length')) message._contentLength = Number(given.get('content-length'));
  if (message.chunkedEncoding && (message.statusCode === 204 || message.statusCode === 304)) {
    message.chunkedEncoding = message.shouldKeepAlive = false;
  }
  lines.push(...connectionLines(message, given), ...framingLines(message, given));
  if (given.has('trailer') && !message.chunkedEncoding) {
    throw codedError('ERR_HTTP_TRAILER_INVALID', 'Trailers are invalid with this transfer encoding');
  }
  message._header = `${lines.join('\r\n')}\r\n\r\n`;
  return given;
}

function connectionLines(message: OutgoingHead & { agent?: unknown }, given: Map<string, string>): string[] {
  if (given.has('connection')) {
    if (/\bclose\b/i.test(given.get('connection')!)) message._last = true;
    else message.shouldKeepAlive = true;
    return [];
  }
  if (message._removedConnection) {
    message._last = !message.shouldKeepAlive;
    return [];
  }
  const framed = given.has('content-length') || message.useChunkedEncodingByDefault || message.agent;
  if (!message.shouldKeepAlive || !framed) message._last = true;
  if (!message.shouldKeepAlive || !framed || message.maxRequestsOnConnectionReached) return ['Connection: close'];
  if (!message._keepAliveTimeout || given.has('keep-alive')) return ['Connection: keep-alive'];
  const max = message._maxRequestsPerSocket ? `, max=${message._maxRequestsPerSocket}` : '';
  return ['Connection: keep-alive', `Keep-Alive: timeout=${Math.floor(message._keepAliveTimeout / 1000)}${max}`];
}

function framingLines(message: OutgoingHead, given: Map<string, string>): string[] {
  if (given.has('content-length') || given.has('transfer-encoding') || !message._hasBody) return [];
  if (message.useChunkedEncodingByDefault) {
    if (!given.has('trailer') && !message._removedContLen && message._contentLength !== null) {
      return [`Content-Length: ${message._contentLength}`];
    }
    message.chunkedEncoding = !message._removedTE;
    if (message.chunkedEncoding) return ['Transfer-Encoding: chunked'];
  }
  // Only the end of the connection can mark the end of this body.
  message._last = true;
  return [];
}

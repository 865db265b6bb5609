import type { Socket } from 'node:net';
import { finished, Readable } from 'node:stream';
import { oldStyle } from './old-style.ts';
import type { Head } from './parser.ts';

type Fields = Record<string, string | string[]>;

const MAX_HEADERS_COUNT = 1000;

/** If one of these headers is repeated, only its first value counts. */
const SINGLE = new Set(
  (
    'age authorization content-length content-type etag expires from host if-modified-since if-unmodified-since ' +
    'last-modified location max-forwards proxy-authorization referer retry-after server user-agent'
  ).split(' '),
);

class IncomingMessageMethods extends Readable {
  declare socket: Socket;
  declare httpVersionMajor: number;
  declare httpVersionMinor: number;
  declare httpVersion: string;
  declare complete: boolean;
  declare aborted: boolean;
  declare upgrade: boolean;
  declare headers: Fields;
  declare trailers: Fields;
  declare rawHeaders: string[];
  declare rawTrailers: string[];
  declare joinDuplicateHeaders: boolean;
  declare url: string;
  declare method: string | null;
  declare statusCode: number | null;
  declare statusMessage: string | null;
  declare req: unknown;
  declare _consuming: boolean;
  declare _dumped: boolean;
  declare _readableState: { readingMore: boolean };

  get connection(): Socket {
    return this.socket;
  }

  set connection(socket: Socket) {
    this.socket = socket;
  }

  get headersDistinct(): Record<string, string[]> {
    return distinct(this.rawHeaders);
  }

  get trailersDistinct(): Record<string, string[]> {
    return distinct(this.rawTrailers);
  }

  setTimeout(ms: number, callback?: () => void): this {
    if (callback) this.on('timeout', callback);
    this.socket.setTimeout(ms);
    return this;
  }

  override _read(): void {
    if (!this._consuming) this._readableState.readingMore = false;
    this._consuming = true;
    if (this.socket?.readable) resumeReading(this.socket);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.readableEnded || !this.complete) {
      this.aborted = true;
      this.emit('aborted');
    }
    // An error that nobody listens for is dropped, and does not end the process.
    const report = (cause?: Error | null): void =>
      process.nextTick(() => done(this.listenerCount('error') > 0 ? (cause ?? null) : null));
    if (this.aborted && this.socket && !this.socket.destroyed) {
      this.socket.destroy(error ?? undefined);
      const stopWatching = finished(this.socket, (cause) => {
        stopWatching();
        report(cause?.code === 'ERR_STREAM_PREMATURE_CLOSE' ? error : (cause ?? error));
      });
    } else report(error);
  }

  /** Adds a header to `fields`, by Node's rules for one that is repeated. */
  _addHeaderLine(field: string, value: string, fields: Fields): void {
    const name = field.toLowerCase();
    const before = Object.hasOwn(fields, name) ? fields[name] : undefined;
    if (name === 'set-cookie') fields[name] = [...(before ?? []), value];
    else if (before === undefined) fields[name] = value;
    else if (!SINGLE.has(name) || this.joinDuplicateHeaders) {
      fields[name] = typeof before === 'string' ? `${before}${name === 'cookie' ? '; ' : ', '}${value}` : value;
    }
  }

  /** Takes the headers, or the trailers once the message is complete. Only the first `count` strings are used. */
  _addHeaderLines(raw: string[], count: number): void {
    const fields: Fields = {};
    for (let i = 0; i < count; i += 2) this._addHeaderLine(raw[i]!, raw[i + 1]!, fields);
    Object.assign(this, this.complete ? { rawTrailers: raw, trailers: fields } : { rawHeaders: raw, headers: fields });
  }

  /** Discards the body, so that the connection can go on to the next message. */
  _dump(): void {
    if (this._dumped) return;
    this._dumped = true;
    this.removeAllListeners('data');
    this.resume();
  }
}

export type IncomingMessage = IncomingMessageMethods;
export const IncomingMessage = oldStyle(IncomingMessageMethods, (self, socket: Socket) => {
  Reflect.apply(Readable, self, [{ highWaterMark: socket?.readableHighWaterMark }]);
  self._readableState.readingMore = true;
  Object.assign(self, {
    socket,
    client: socket,
    httpVersionMajor: null,
    httpVersionMinor: null,
    httpVersion: null,
    complete: false,
    rawHeaders: [],
    rawTrailers: [],
    headers: {},
    trailers: {},
    joinDuplicateHeaders: false,
    aborted: false,
    upgrade: null,
    url: '',
    method: null,
    statusCode: null,
    statusMessage: null,
    _consuming: false,
    _dumped: false,
  });
});

export function takeHead(message: IncomingMessage, head: Head, maxHeadersCount: number | null): void {
  message.httpVersionMajor = head.versionMajor;
  message.httpVersionMinor = head.versionMinor;
  message.httpVersion = `${head.versionMajor}.${head.versionMinor}`;
  message.url = head.url ?? '';
  message.method = head.method ?? null;
  message.statusCode = head.statusCode ?? null;
  message.statusMessage = head.statusMessage ?? null;
  message.upgrade = head.upgrade;
  const most = (maxHeadersCount ?? MAX_HEADERS_COUNT) || Infinity;
  message._addHeaderLines(head.headers, Math.min(head.headers.length, 2 * most));
}

export function takeBody(message: IncomingMessage, chunk: Buffer): void {
  if (!message._dumped && !message.push(chunk)) message.socket?.pause();
}

export function takeEnd(message: IncomingMessage, trailers: string[], socket: Socket): void {
  message.complete = true;
  message._addHeaderLines(trailers, trailers.length);
  message.push(null);
  if (!message.upgrade) resumeReading(socket);
}

/** A server sets `_paused` while its responses wait for the peer to read them. */
function resumeReading(socket: Socket & { _paused?: boolean }): void {
  if (!socket._paused && socket.readable) socket.resume();
}

function distinct(raw: string[]): Record<string, string[]> {
  const fields: Record<string, string[]> = Object.create(null);
  for (let i = 0; i < raw.length; i += 2) {
    const name = raw[i]!.toLowerCase();
    fields[name] = [...(fields[name] ?? []), raw[i + 1]!];
  }
  return fields;
}

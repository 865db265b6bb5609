/** What requests and responses share on their way out: writing a body to a socket, or holding it until there is one. */
import type { Socket } from 'node:net';
import { getDefaultHighWaterMark, Stream } from 'node:stream';
import { codedError } from '../internal/errors.ts';
import { ON_REJECTION } from '../net/system.ts';
import { validateHeaderName, validateHeaderValue } from './errors.ts';
import { oldStyle } from './old-style.ts';
import {
  type Chunk,
  checkChunk,
  checkLength,
  type Done,
  type Encoding,
  refuseWrite,
  writeBody,
} from './outgoing-body.ts';
import { type HeaderList, OutgoingHead, parseFields, renderHead } from './outgoing-head.ts';

export type HttpSocket = Socket & {
  _httpMessage?: OutgoingMessage | null;
  _hadError?: boolean;
  _paused?: boolean;
  parser?: unknown;
};

export interface OutgoingOptions {
  readonly highWaterMark?: number;
  readonly rejectNonStandardBodyWrites?: boolean;
}

export class OutgoingMessageMethods extends OutgoingHead {
  declare socket: HttpSocket | null;
  declare outputData: { data: Chunk; encoding: Encoding; callback: Done | undefined }[];
  declare outputSize: number;
  declare finished: boolean;
  declare destroyed: boolean;
  declare errored: Error | null | undefined;
  declare strictContentLength: boolean;
  declare _bodyBytes: number;
  declare _highWaterMark: number;
  declare _rejectsBody: boolean;
  declare _closed: boolean;
  declare _headerSent: boolean;
  declare _needDrain: boolean;
  declare _corked: number;
  declare _trailer: string;

  get connection(): HttpSocket | null {
    return this.socket;
  }

  set connection(socket: HttpSocket | null) {
    this.socket = socket;
  }

  get closed(): boolean {
    return this._closed;
  }

  get writableEnded(): boolean {
    return this.finished;
  }

  get writableFinished(): boolean {
    return this.finished && this.writableLength === 0;
  }

  get writableLength(): number {
    return this.outputSize + (this.socket?.writableLength ?? 0);
  }

  get writableHighWaterMark(): number {
    return this.socket?.writableHighWaterMark ?? this._highWaterMark;
  }

  get writableNeedDrain(): boolean {
    return !this.destroyed && !this.finished && this._needDrain;
  }

  get writableCorked(): number {
    return this._corked + (this.socket?.writableCorked ?? 0);
  }

  get writableObjectMode(): boolean {
    return false;
  }

  cork(): void {
    if (this.socket) this.socket.cork();
    else this._corked++;
  }

  uncork(): void {
    if (this.socket) this.socket.uncork();
    else if (this._corked) this._corked--;
  }

  setTimeout(ms: number, callback?: () => void): this {
    if (callback) this.on('timeout', callback);
    if (this.socket) this.socket.setTimeout(ms);
    else this.once('socket', (socket: Socket) => socket.setTimeout(ms));
    return this;
  }

  destroy(error?: Error): this {
    if (this.destroyed) return this;
    this.destroyed = true;
    this.errored = error;
    if (this.socket) this.socket.destroy(error);
    else this.once('socket', (socket: Socket) => socket.destroy(error));
    return this;
  }

  [ON_REJECTION](error: Error): void {
    this.destroy(error);
  }

  addTrailers(trailers: HeaderList): void {
    this._trailer = '';
    for (const [name, value] of parseFields(trailers)) {
      validateHeaderName(name, 'Trailer name');
      validateHeaderValue(name, value, 'trailer');
      const values = [value].flat();
      for (const one of this._uniqueHeaders.includes(name.toLowerCase()) ? [values.join('; ')] : values)
        this._trailer += `${name}: ${one}\r\n`;
    }
  }

  flushHeaders(): void {
    if (!this._header) this._implicitHeader();
    this._send('');
  }

  write(chunk: Chunk, encoding?: Encoding | Done, done?: Done): boolean {
    if (typeof encoding === 'function') [encoding, done] = [undefined, encoding];
    const room = writeBody(this, chunk, encoding, done, false);
    if (!room) this._needDrain = true;
    return room;
  }

  end(chunk?: Chunk | Done, encoding?: Encoding | Done, done?: Done): this {
    if (typeof chunk === 'function') [chunk, encoding, done] = [undefined, undefined, chunk];
    if (typeof encoding === 'function') [encoding, done] = [undefined, encoding];
    if (this.finished) {
      if (chunk) refuseWrite(this, done);
      else if (!this.writableFinished) this.on('finish', () => done?.());
      else done?.(codedError('ERR_STREAM_ALREADY_FINISHED', 'Cannot call end after a stream was finished'));
      return this;
    }
    if (chunk) checkChunk(chunk);
    this.socket?.cork();
    if (chunk) writeBody(this, chunk, encoding, undefined, true);
    else if (!this._header) {
      this._contentLength = 0;
      this._implicitHeader();
    }
    if (typeof done === 'function') this.once('finish', done);
    checkLength(this, this._bodyBytes, true);
    const last = this._hasBody && this.chunkedEncoding ? `0\r\n${this._trailer}\r\n` : '';
    const finish = (): void => void (this.socket?._hadError || this.emit('finish'));
    if (last || chunk || !this._headerSent || this.writableLength) this._send(last, 'latin1', finish);
    else process.nextTick(finish);
    for (let corks = this.socket?.writableCorked ?? 0; corks > 0; corks--) this.socket?.uncork();
    this._corked = 0;
    this.finished = true;
    if (this.outputData.length === 0 && this.socket?._httpMessage === this) this._finish();
    return this;
  }

  _finish(): void {
    this.emit('prefinish');
  }

  override pipe<Destination>(): Destination {
    this.emit('error', codedError('ERR_STREAM_CANNOT_PIPE', 'Cannot pipe, not readable'));
    return undefined as Destination;
  }

  _implicitHeader(): void {
    throw codedError('ERR_METHOD_NOT_IMPLEMENTED', 'The _implicitHeader() method is not implemented');
  }

  _storeHeader(firstLine: string, headers?: HeaderList): void {
    if (renderHead(this, firstLine, headers).has('expect')) this._send('');
  }

  /** Writes, with the head in front if that has not gone yet. */
  _send(data: Chunk, encoding?: Encoding, done?: Done): boolean {
    if (!this._headerSent && this._header !== null) {
      this._headerSent = true;
      if (typeof data === 'string' && (!encoding || encoding === 'utf8' || encoding === 'latin1')) {
        return this._writeRaw(this._header + data, encoding, done);
      }
      this.outputData.unshift({ data: this._header, encoding: 'latin1', callback: undefined });
      this.outputSize += this._header.length;
    }
    return this._writeRaw(data, encoding, done);
  }

  _writeRaw(data: Chunk, encoding?: Encoding, callback?: Done): boolean {
    const { socket } = this;
    if (socket?.destroyed) return false;
    if (socket?._httpMessage === this && socket.writable) {
      writeHeld(this, socket);
      return socket.write(data, encoding, callback);
    }
    this.outputData.push({ data, encoding, callback });
    this.outputSize += data.length;
    return this.outputSize < this._highWaterMark;
  }

  /** Writes what was held, once the message has its socket. */
  _flush(): void {
    if (!this.socket?.writable) return;
    const room = writeHeld(this, this.socket);
    if (this.finished) this._finish();
    else if (room) drain(this);
  }
}

export type OutgoingMessage = OutgoingMessageMethods;
export const OutgoingMessage = oldStyle(OutgoingMessageMethods, (self, options?: OutgoingOptions) => {
  Reflect.apply(Stream, self, []);
  Object.assign(self, {
    outputData: [],
    outputSize: 0,
    writable: true,
    destroyed: false,
    finished: false,
    chunkedEncoding: false,
    shouldKeepAlive: true,
    useChunkedEncodingByDefault: true,
    sendDate: false,
    strictContentLength: false,
    socket: null,
    errored: null,
    _fields: null,
    maxRequestsOnConnectionReached: false,
    _defaultKeepAlive: true,
    _removedConnection: false,
    _removedContLen: false,
    _removedTE: false,
    _uniqueHeaders: [],
    _highWaterMark: options?.highWaterMark ?? getDefaultHighWaterMark(false),
    _rejectsBody: options?.rejectNonStandardBodyWrites ?? false,
    _header: null,
    _headerSent: false,
    _trailer: '',
    _last: false,
    _hasBody: true,
    _contentLength: null,
    _bodyBytes: 0,
    _keepAliveTimeout: 0,
    _closed: false,
    _needDrain: false,
    _corked: 0,
  });
});

export function drain(message: OutgoingMessage | null | undefined): void {
  if (!message?._needDrain || message.finished) return;
  message._needDrain = false;
  message.emit('drain');
}

export function emitClose(message: OutgoingMessage): void {
  if (message._closed) return;
  message.destroyed = message._closed = true;
  message.emit('close');
}

function writeHeld(message: OutgoingMessage, socket: Socket): boolean {
  for (; message._corked > 0; message._corked--) socket.cork();
  if (message.outputData.length === 0) return false;
  let room = true;
  socket.cork();
  for (const { data, encoding, callback } of message.outputData.splice(0))
    room = socket.write(data, encoding, callback);
  socket.uncork();
  message.outputSize = 0;
  return room;
}

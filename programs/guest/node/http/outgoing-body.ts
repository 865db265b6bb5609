/** Checks and frames the pieces of an outgoing message's body. */
import type { Writable } from 'node:stream';
import { codedError, wrongType } from '../internal/errors.ts';

export type Done = (error?: Error | null) => void;
export type Chunk = string | Uint8Array;
export type Encoding = BufferEncoding | undefined;

/** The part of an outgoing message that its body needs. */
interface OutgoingMessage {
  readonly finished: boolean;
  readonly destroyed: boolean;
  readonly chunkedEncoding: boolean;
  readonly strictContentLength: boolean;
  readonly socket: Pick<Writable, 'writableCorked' | 'cork' | 'uncork'> | null;
  readonly _header: unknown;
  readonly _hasBody: boolean;
  readonly _rejectsBody: boolean;
  readonly _closed: boolean;
  _bodyBytes: number;
  _contentLength: number | null;
  _implicitHeader(): void;
  _send(chunk: Chunk, encoding: Encoding, done?: Done): boolean;
  emit(event: 'error', error: Error): boolean;
}

export function writeBody(
  message: OutgoingMessage,
  chunk: Chunk,
  encoding: Encoding,
  done: Done | undefined,
  last: boolean,
) {
  checkChunk(chunk);
  if (message.finished || message.destroyed) return refuseWrite(message, done);
  const length = typeof chunk === 'string' ? Buffer.byteLength(chunk, encoding) : chunk.byteLength;
  checkLength(message, message._bodyBytes + length, last);
  message._bodyBytes += length;
  if (!message._header) {
    if (last) message._contentLength = length;
    message._implicitHeader();
  }
  if (!message._hasBody) {
    if (message._rejectsBody) {
      throw codedError(
        'ERR_HTTP_BODY_NOT_ALLOWED',
        'Adding content for this request method or response status is not allowed.',
      );
    }
    if (done) process.nextTick(done);
    return true;
  }
  const { socket } = message;
  // Writes in the same tick leave together.
  if (!last && socket && !socket.writableCorked) {
    socket.cork();
    process.nextTick(() => socket.uncork());
  }
  if (!message.chunkedEncoding || length === 0) return message._send(chunk, encoding, done);
  message._send(length.toString(16), 'latin1');
  message._send('\r\n', 'latin1');
  message._send(chunk, encoding);
  return message._send('\r\n', 'latin1', done);
}

export function checkChunk(chunk: unknown): void {
  if (chunk === null) throw codedError('ERR_STREAM_NULL_VALUES', 'May not write null values to stream', TypeError);
  if (typeof chunk === 'string' || chunk instanceof Uint8Array) return;
  throw wrongType('chunk', 'of type string or an instance of Buffer or Uint8Array', chunk);
}

export function checkLength(message: OutgoingMessage, actual: number, last: boolean): void {
  const promised = message._contentLength;
  if (!message.strictContentLength || promised === null || !message._hasBody || message.chunkedEncoding) return;
  if (last ? actual === promised : actual <= promised) return;
  const text = `Response body's content-length of ${actual} byte(s) does not match the content-length of ${promised} byte(s) set in header`;
  throw codedError('ERR_HTTP_CONTENT_LENGTH_MISMATCH', text);
}

export function refuseWrite(message: OutgoingMessage, done: Done | undefined): false {
  const error = message.finished
    ? codedError('ERR_STREAM_WRITE_AFTER_END', 'write after end')
    : codedError('ERR_STREAM_DESTROYED', 'Cannot call write after a stream was destroyed');
  const silent = message.destroyed;
  process.nextTick(() => {
    done?.(error);
    if (!silent && !message._closed) message.emit('error', error);
  });
  return false;
}

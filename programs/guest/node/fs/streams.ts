/**
 * `fs.ReadStream` and `fs.WriteStream`. They are plain functions, and call `fs` by its members, because libraries such
 * as graceful-fs apply them to objects of their own and replace those members.
 */
import type { FileHandle } from 'node:fs/promises';
import { finished, Readable, Writable } from 'node:stream';
import { unpooled } from '../buffer.ts';
import { codedError, outOfRange } from '../internal/errors.ts';
import { integer, type Options, parseOptions, pathText, wrongArgument } from './arguments.ts';

type Finish = (error?: Error | null) => void;
type Transferred = (error: Error | null, count: number) => void;
type Calls = Record<'open' | 'read' | 'write' | 'fsync' | 'close', (...values: unknown[]) => void>;

interface StreamOptions extends Options {
  fd?: number | FileHandle | null;
  flags?: string;
  start?: number;
  end?: number;
  autoClose?: boolean;
  highWaterMark?: number;
  fs?: Calls;
}

interface FileFields {
  fd: number | null;
  path?: unknown;
  flags?: string;
  mode?: unknown;
  start?: number;
  pos?: number;
  flush?: boolean;
  /** Old libraries define it to open the file themselves. */
  open?(): void;
  [INNER]: { readonly calls: Calls; readonly handle?: FileHandle; isBusy: boolean; whenIdle?: () => void };
}

type FileStream = (Readable | Writable) & FileFields;
type Reading = Readable & FileFields & { end: number; bytesRead: number };
type Writing = Writable & FileFields & { bytesWritten: number };

const INNER = Symbol('file');

/** A copy of the options, with those that they inherit. */
function streamOptions(given: unknown): StreamOptions {
  const [options, copy] = [parseOptions<StreamOptions>(given), {}];
  for (const key in options) Reflect.set(copy, key, Reflect.get(options, key));
  return copy;
}

/** Sets the fields that both kinds of stream have, and returns the options for the underlying stream. */
function prepare(stream: FileStream, path: unknown, options: StreamOptions, usualFlags: string): object {
  const { fd, start } = options;
  const handle = typeof fd === 'object' && fd !== null ? fd : undefined;
  if (fd != null && typeof (handle?.fd ?? fd) !== 'number') {
    throw wrongArgument('options.fd', 'of type number or an instance of FileHandle', fd);
  }
  stream[INNER] = { calls: options.fs ?? (require('node:fs') as Calls), handle, isBusy: false };
  stream.fd = handle?.fd ?? (fd as number | undefined) ?? null;
  if (stream.fd === null) {
    const text = pathText(path);
    Object.assign(stream, {
      path: path instanceof Uint8Array ? path : text,
      flags: options.flags ?? usualFlags,
      mode: options.mode ?? 0o666,
    });
  }
  if (handle) (handle as unknown as Readable).once('close', () => stream.destroy());
  stream.start = stream.pos = start === undefined ? start : integer(start, 'start');
  return { ...options, autoDestroy: options.autoClose ?? true };
}

/** Node keeps this method only so that old libraries can replace it. */
function openByDefault(): void {}

function construct(this: FileStream, done: Finish): void {
  if (this.fd !== null) return void done();
  if (this.open && this.open !== openByDefault) {
    const { emit } = this;
    this.emit = (event: string, ...values: unknown[]): boolean => {
      if (event === 'open' || event === 'error') {
        this.emit = emit;
        done(event === 'error' ? (values[0] as Error) : undefined);
      }
      return event === 'error' || Reflect.apply(emit, this, [event, ...values]);
    };
    return void this.open();
  }
  this[INNER].calls.open(this.path, this.flags, this.mode, (error: Error | null, fd: number) => {
    if (error) return void done(error);
    this.fd = fd;
    done();
    this.emit('open', fd);
    this.emit('ready');
  });
}

function destroy(this: FileStream, error: Error | null, done: Finish): void {
  const inner = this[INNER];
  const { fd } = this;
  if (inner.isBusy) {
    inner.whenIdle = () => destroy.call(this, error, done);
    return;
  }
  if (fd === null) return void done(error);
  const close = (syncError?: Error | null): void => {
    const closed = (closeError?: Error | null): void => done(closeError ?? syncError ?? error);
    if (inner.handle) inner.handle.close().then(() => closed(), closed);
    else inner.calls.close(fd, closed);
    this.fd = null;
  };
  if (this.flush) inner.calls.fsync(fd, close);
  else close();
}

/** Reads or writes. A stream that is destroyed meanwhile closes its file only afterwards. */
function transfer(stream: FileStream, call: 'read' | 'write', buffer: Buffer, done: Transferred): void {
  const inner = stream[INNER];
  inner.isBusy = true;
  inner.calls[call](stream.fd, buffer, 0, buffer.length, stream.pos, (error: Error | null, count: number) => {
    inner.isBusy = false;
    if (!error && stream.pos !== undefined) stream.pos += count;
    done(error, count);
    if (!inner.isBusy) inner.whenIdle?.();
  });
}

function inherit(kind: { prototype: object }, parent: { prototype: object }, methods: object): void {
  Object.setPrototypeOf(kind, parent);
  Object.setPrototypeOf(kind.prototype, parent.prototype);
  Object.assign(kind.prototype, { _construct: construct, _destroy: destroy, open: openByDefault }, methods);
  Object.defineProperty(kind.prototype, 'pending', {
    get(this: FileStream) {
      return this.fd === null;
    },
    configurable: true,
  });
}

export function ReadStream(this: Reading, path: unknown, given: unknown): unknown {
  if (!(this instanceof ReadStream)) return Reflect.construct(ReadStream, [path, given]);
  const options = streamOptions(given);
  options.highWaterMark ??= 64 * 1024;
  const { end = Infinity, start = 0 } = options;
  Object.assign(this, { end: end === Infinity ? end : integer(end, 'end'), bytesRead: 0 });
  if (integer(start, 'start') > end) throw outOfRange('start', `<= "end" (here: ${end})`, start);
  Reflect.apply(Readable, this, [prepare(this, path, options, 'r')]);
  return this;
}

inherit(ReadStream, Readable, {
  _read(this: Reading, wanted: number): void {
    const size = Math.min(wanted, this.end - (this.pos ?? this.bytesRead) + 1);
    if (size <= 0) return void this.push(null);
    const buffer = Buffer.alloc(size);
    transfer(this, 'read', buffer, (error, count) => {
      if (this.destroyed) return;
      if (error) return void this.destroy(error);
      this.bytesRead += count;
      this.push(count === 0 ? null : count < size ? unpooled([buffer.subarray(0, count)]) : buffer);
    });
  },
  close(this: Reading, callback?: Finish): void {
    if (typeof callback === 'function') finished(this, callback);
    this.destroy();
  },
});

export function WriteStream(this: Writing, path: unknown, given: unknown): unknown {
  if (!(this instanceof WriteStream)) return Reflect.construct(WriteStream, [path, given]);
  const options = streamOptions(given);
  Object.assign(this, { flush: options.flush === true, bytesWritten: 0, autoClose: options.autoClose ?? true });
  Reflect.apply(Writable, this, [{ ...prepare(this, path, options, 'w'), decodeStrings: true }]);
  if (options.encoding) (this as Writing).setDefaultEncoding(options.encoding as BufferEncoding);
  return this;
}

function writeAll(stream: Writing, data: Buffer, done: Finish): void {
  transfer(stream, 'write', data, (error, count) => {
    if (error) return done(error);
    if (stream.destroyed) {
      const message = 'Cannot call write after a stream was destroyed';
      return done(codedError('ERR_STREAM_DESTROYED', message));
    }
    stream.bytesWritten += count;
    if (count < data.length) writeAll(stream, data.subarray(count), done);
    else done();
  });
}

inherit(WriteStream, Writable, {
  _write(this: Writing, data: Buffer, _encoding: string, done: Finish): void {
    writeAll(this, data, done);
  },
  _writev(this: Writing, writes: { chunk: Buffer }[], done: Finish): void {
    writeAll(this, Buffer.concat(writes.map(({ chunk }) => chunk)), done);
  },
  close(this: Writing & { autoClose: boolean }, callback?: Finish): void {
    if (callback && this.closed) return void process.nextTick(callback);
    if (callback) this.on('close', callback);
    if (!this.autoClose) this.on('finish', this.destroy);
    this.end();
  },
  destroySoon: Writable.prototype.end,
});

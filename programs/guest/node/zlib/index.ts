/** The `zlib` module: each codec as a synchronous function, a function with a callback, and a stream. */
import { finished, Transform, type TransformCallback } from 'node:stream';
import { borrow } from '../../realm/borrow.ts';
import type { Members } from '../../runtime/host.ts';
import { type Callback, checkCallback } from '../../runtime/loop.ts';
import { codedError } from '../internal/errors.ts';
import { timers } from '../timers.ts';
import { CODECS, type Codec, FINISH, FULL_FLUSH, NO_FLUSH, type Options } from './codec.ts';

/** A flush waits in line with the writes, as an empty chunk. */
const flushes = new WeakMap<object, number>();

class ZlibStream extends Transform {
  bytesWritten = 0;
  readonly #start: () => Codec;
  readonly #options: Options;
  #codec: Codec;

  constructor(start: (options: Options) => Codec, options: Options) {
    super({ ...options, flush: undefined });
    this.#options = options;
    this.#start = () => start(options);
    this.#codec = this.#start();
  }

  override _transform(chunk: Buffer, _encoding: string, done: TransformCallback): void {
    this.#process(chunk, flushes.get(chunk) ?? this.#options.flush ?? NO_FLUSH, done);
  }

  override _flush(done: TransformCallback): void {
    this.#process(Buffer.alloc(0), this.#options.finishFlush ?? FINISH, done);
  }

  flush(kind?: number | (() => void), callback?: () => void): void {
    const done = typeof kind === 'function' ? kind : callback;
    const marker = Buffer.alloc(0);
    flushes.set(marker, typeof kind === 'number' ? kind : FULL_FLUSH);
    if (!this.writableEnded) this.write(marker, done);
    else if (done && this.writableFinished) process.nextTick(done);
    else if (done) this.once('end', done);
  }

  reset(): void {
    this.#codec = this.#start();
  }

  close(callback?: () => void): void {
    if (callback) finished(this, callback);
    this.destroy();
  }

  /** Node works on another thread, so the result comes in a later turn of the event loop. */
  #process(chunk: Buffer, flush: number, done: TransformCallback): void {
    timers.setImmediate(() => {
      if (this.destroyed) return done();
      let output: Buffer[];
      try {
        output = this.#codec(chunk, flush);
      } catch (error) {
        return this.destroy(error as Error);
      }
      this.bytesWritten += chunk.length;
      for (const piece of output) this.push(piece);
      return done();
    });
  }
}

function toBytes(input: unknown): Uint8Array {
  return ArrayBuffer.isView(input)
    ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
    : Buffer.from(input as string);
}

function createForms(name: string, start: (options: Options) => Codec): Members {
  const Kind = class extends ZlibStream {
    constructor(options?: Options) {
      super(start, options ?? {});
    }
  };
  const sync = (input: unknown, options: Options = {}): Buffer => {
    const output = Buffer.concat(start(options)(toBytes(input), options.finishFlush ?? FINISH));
    if (output.length <= (options.maxOutputLength ?? output.length)) return output;
    const message = `Cannot create a Buffer larger than ${options.maxOutputLength} bytes`;
    throw codedError('ERR_BUFFER_TOO_LARGE', message, RangeError);
  };
  const later = (input: unknown, ...rest: unknown[]): void => {
    const callback = rest.pop() as Callback;
    checkCallback(callback);
    try {
      timers.setImmediate(callback, null, sync(input, rest[0] as Options));
    } catch (error) {
      timers.setImmediate(callback, error);
    }
  };
  const verb = name[0]!.toLowerCase() + name.slice(1);
  return {
    [name]: Object.defineProperty(Kind, 'name', { value: name }),
    [`create${name}`]: (options?: Options) => new Kind(options),
    [verb]: later,
    [`${verb}Sync`]: sync,
  };
}

const crc32 = require('pako/lib/zlib/crc32.js');
const { constants, codes } = borrow('zlib', ['constants', 'codes']);

export const zlib: Members = Object.assign(
  { ...(constants as Members), constants, codes },
  ...Object.entries(CODECS).map(([name, start]) => createForms(name, start)),
  {
    crc32(input: unknown, value = 0): number {
      const bytes = toBytes(input);
      return crc32(value, bytes, bytes.length, 0) >>> 0;
    },
  },
);

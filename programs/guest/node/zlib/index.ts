/** The `zlib` module: each codec as a synchronous function, a function with a callback, and a stream. */
import { finished, Transform, type TransformCallback } from 'node:stream';
import { borrow } from '../../realm/borrow.ts';
import type { Members } from '../../runtime/host.ts';
import { type Callback, checkCallback } from '../../runtime/loop.ts';
import { unpooled } from '../buffer.ts';
import { codedError, inRange, quoted, wrongType } from '../internal/errors.ts';
import { timers } from '../timers.ts';
import { BROTLI_CODECS, BROTLI_FINISH, BROTLI_FLUSH } from './brotli.ts';
import { CODECS, type Codec, FINISH, FULL_FLUSH, NO_FLUSH, type Options, SYNC_FLUSH } from './codec.ts';

type Start = (options: Options) => Codec;

/** The modes that flush a stream and that finish it, and the ranges of the options. */
interface Family {
  readonly flush: number;
  readonly finish: number;
  readonly ranges: Readonly<Partial<Record<keyof Options, readonly [least: number, most?: number]>>>;
}

const SIZES = { chunkSize: [64], maxOutputLength: [1, 2 ** 32] } as const;
const DEFLATE: Family = {
  flush: FULL_FLUSH,
  finish: FINISH,
  ranges: { ...SIZES, level: [-1, 9], memLevel: [1, 9], strategy: [0, 4], flush: [0, 5], finishFlush: [0, 5] },
};
const BROTLI: Family = {
  flush: BROTLI_FLUSH,
  finish: BROTLI_FINISH,
  ranges: { ...SIZES, flush: [0, 3], finishFlush: [0, 3] },
};

/** A flush waits in line with the writes, as an empty chunk. */
const flushes = new WeakMap<object, number>();

class ZlibStream extends Transform {
  readonly #start: Start;
  readonly #family: Family;
  readonly #options: Options;
  #codec: Codec;

  constructor(start: Start, family: Family, given: Options | undefined) {
    const options = checkedOptions(given ?? {}, family);
    super({ ...options, flush: undefined, objectMode: false, writableObjectMode: false, encoding: undefined });
    this.#start = start;
    this.#family = family;
    this.#options = options;
    this.#codec = start(options);
  }

  get bytesWritten(): number {
    return this.#codec.consumed;
  }

  get bytesRead(): number {
    return this.bytesWritten;
  }

  override _transform(chunk: Buffer, _encoding: string, done: TransformCallback): void {
    this.#processLater(chunk, flushes.get(chunk) ?? this.#options.flush ?? NO_FLUSH, done);
  }

  override _flush(done: TransformCallback): void {
    this.#processLater(Buffer.alloc(0), this.#options.finishFlush ?? this.#family.finish, done);
  }

  /** Works at once. Node's synchronous functions use a method of this name, and so do some packages. */
  _processChunk(chunk: Uint8Array, flush = this.#options.finishFlush ?? this.#family.finish): Buffer {
    const output = unpooled(this.#codec.process(chunk, flush));
    const { maxOutputLength = output.length } = this.#options;
    if (output.length <= maxOutputLength) return output;
    throw codedError('ERR_BUFFER_TOO_LARGE', `Cannot create a Buffer larger than ${maxOutputLength} bytes`, RangeError);
  }

  flush(kind?: number | (() => void), callback?: () => void): void {
    const done = typeof kind === 'function' ? kind : callback;
    const marker = Buffer.alloc(0);
    flushes.set(marker, typeof kind === 'number' ? kind : this.#family.flush);
    if (!this.writableEnded) this.write(marker, done);
    else if (done && this.writableFinished) process.nextTick(done);
    else if (done) this.once('end', done);
  }

  /** The level and the strategy change only how well the rest is compressed, so they are checked and no more. */
  params(level: number, strategy: number, callback?: () => void): void {
    inRange(level, 'level', ...DEFLATE.ranges.level!);
    inRange(strategy, 'strategy', ...DEFLATE.ranges.strategy!);
    this.flush(SYNC_FLUSH, callback);
  }

  reset(): void {
    this.#codec = this.#start(this.#options);
  }

  close(callback?: () => void): void {
    if (callback) finished(this, callback);
    this.destroy();
  }

  /** Node works on another thread, so the result comes in a later turn of the event loop. */
  #processLater(chunk: Buffer, flush: number, done: TransformCallback): void {
    timers.setImmediate(() => {
      if (this.destroyed) return done();
      const { bytesWritten } = this;
      let output: Buffer[];
      try {
        output = this.readableEnded ? [] : this.#codec.process(chunk, flush);
      } catch (error) {
        return this.destroy(error as Error);
      }
      for (const piece of output) this.push(piece);
      // Input that follows the end of the compressed stream ends the output, though the writer goes on.
      if (this.#codec.hasEnded && this.bytesWritten - bytesWritten < chunk.length) this.push(null);
      return done();
    });
  }
}

function checkedOptions(options: Options, { ranges }: Family): Options {
  for (const [name, range] of Object.entries(ranges)) {
    const value = options[name as keyof Options];
    if (value !== undefined && !Number.isNaN(value)) inRange(value, `options.${name}`, ...range);
  }
  if (options.windowBits) inRange(options.windowBits, 'options.windowBits', 8, 15);
  const { dictionary } = options;
  if (dictionary === undefined) return options;
  if (typeof dictionary !== 'string') return { ...options, dictionary: toBytes(dictionary, 'options.dictionary') };
  throw wrongType('options.dictionary', BYTES, dictionary, quoted);
}

const BYTES = 'an instance of Buffer, TypedArray, DataView, or ArrayBuffer';

function toBytes(input: unknown, name = 'buffer'): Uint8Array {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (input instanceof ArrayBuffer || input instanceof SharedArrayBuffer) return new Uint8Array(input);
  if (typeof input === 'string') return Buffer.from(input);
  throw wrongType(name, `of type string or ${BYTES}`, input, quoted);
}

function createForms(name: string, start: Start, family: Family): Members {
  // It is a plain function, since Node lets it be called without `new`.
  function Kind(options?: Options): ZlibStream {
    return Reflect.construct(ZlibStream, [start, family, options], new.target ?? Kind);
  }
  Object.setPrototypeOf(Kind.prototype, ZlibStream.prototype);
  const convert = (engine: ZlibStream, input: Uint8Array, options?: Options): unknown => {
    const buffer = engine._processChunk(input);
    return options?.info ? { buffer, engine } : buffer;
  };
  const later = (input: unknown, ...rest: unknown[]): void => {
    const callback = rest.pop() as Callback;
    checkCallback(callback);
    const [engine, bytes] = [Kind(rest[0] as Options), toBytes(input)];
    try {
      timers.setImmediate(callback, null, convert(engine, bytes, rest[0] as Options));
    } catch (error) {
      timers.setImmediate(callback, error);
    }
  };
  const verb = name[0]!.toLowerCase() + name.slice(1);
  return {
    [name]: Kind,
    [`create${name}`]: (options?: Options) => Kind(options),
    [verb]: later,
    [`${verb}Sync`]: (input: unknown, options?: Options) => convert(Kind(options), toBytes(input), options),
  };
}

const crc32 = require('pako/lib/zlib/crc32.js');
/** Packages look for Zstandard among the constants too, and only later versions of Node have it. */
const withoutZstd = (table: unknown): object =>
  Object.freeze(Object.fromEntries(Object.entries(table as object).filter(([name]) => !name.startsWith('ZSTD'))));
const [constants, codes] = Object.values(borrow('zlib', ['constants', 'codes'])).map(withoutZstd);

const readOnly = (value: unknown): PropertyDescriptor => ({ value, enumerable: true });

export const zlib: Members = Object.assign(
  Object.defineProperties({ ...constants }, { constants: readOnly(constants), codes: readOnly(codes) }),
  ...Object.entries(CODECS).map(([name, start]) => createForms(name, start, DEFLATE)),
  ...Object.entries(BROTLI_CODECS).map(([name, start]) => createForms(name, start, BROTLI)),
  {
    crc32(input: unknown, value = 0): number {
      const bytes = toBytes(input);
      return crc32(value, bytes, bytes.length, 0) >>> 0;
    },
  },
);

/**
 * Compression, a chunk at a time. Deflate comes from `pako`, a port of zlib, since the bytes of Node's own depend on its
 * version and on the processor.
 */
import { codedError } from '../internal/errors.ts';

const ZStream = require('pako/lib/zlib/zstream.js');
const deflate = require('pako/lib/zlib/deflate.js');
const inflate = require('pako/lib/zlib/inflate.js');

export const [NO_FLUSH, SYNC_FLUSH, FULL_FLUSH, FINISH] = [0, 2, 3, 4];
const [STREAM_END, NEED_DICT, BUF_ERROR] = [1, 2, -5];
const CODES: Readonly<Record<number, string>> = {
  2: 'Z_NEED_DICT',
  '-2': 'Z_STREAM_ERROR',
  '-3': 'Z_DATA_ERROR',
  '-5': 'Z_BUF_ERROR',
};
const GZIP_MAGIC = 0x1f;

export interface Options {
  readonly level?: number;
  readonly windowBits?: number;
  readonly memLevel?: number;
  readonly strategy?: number;
  readonly dictionary?: Uint8Array;
  readonly chunkSize?: number;
  readonly flush?: number;
  readonly finishFlush?: number;
  readonly maxOutputLength?: number;
  readonly info?: boolean;
}

export interface Codec {
  /** Takes input and a flush mode, and gives the output that is ready. */
  process(input: Uint8Array, flush: number): Buffer[];
  /** How many bytes of the input it has used. What follows the end of a compressed stream is not among them. */
  consumed: number;
  /** Whether it has read or written the end of a compressed stream. */
  hasEnded: boolean;
}

/** zlib picks the format by the number of window bits: negative for raw, 16 more for gzip, 32 more to detect it. */
function windowBitsFor(format: string, { windowBits }: Options): number {
  const bits = Math.max(windowBits || 15, 9);
  return format === 'raw' ? -bits : bits + ({ gzip: 16, any: 32 }[format] ?? 0);
}

function failure(errno: number, message: string): Error {
  return Object.assign(new Error(message), { errno, code: CODES[errno] });
}

function codec(stream: InstanceType<typeof ZStream>, options: Options, step: (flush: number) => number): Codec {
  return {
    consumed: 0,
    hasEnded: false,
    process(input, flush) {
      const output: Buffer[] = [];
      Object.assign(stream, { input, next_in: 0, avail_in: input.length });
      for (;;) {
        const chunk = Buffer.alloc(options.chunkSize ?? 16_384);
        Object.assign(stream, { output: chunk, next_out: 0, avail_out: chunk.length });
        const status = step(flush);
        if (stream.next_out > 0) output.push(chunk.subarray(0, stream.next_out));
        if (status === NEED_DICT) throw failure(status, options.dictionary ? 'Bad dictionary' : 'Missing dictionary');
        if (status < 0 && status !== BUF_ERROR) throw failure(status, stream.msg);
        this.hasEnded = status === STREAM_END;
        if (!this.hasEnded && (stream.avail_out === 0 || stream.avail_in > 0)) continue;
        if (!this.hasEnded && flush === FINISH) throw failure(BUF_ERROR, 'unexpected end of file');
        this.consumed += stream.next_in;
        return output;
      }
    },
  };
}

function deflater(format: string): (options: Options) => Codec {
  return (options) => {
    const { level = -1, memLevel = 8, strategy = 0, dictionary } = options;
    const stream = new ZStream();
    if (deflate.deflateInit2(stream, level, 8, windowBitsFor(format, options), memLevel, strategy) !== 0) {
      throw codedError('ERR_OUT_OF_RANGE', 'An option of zlib is out of range', RangeError);
    }
    if (dictionary) deflate.deflateSetDictionary(stream, dictionary);
    return codec(stream, options, (flush) => deflate.deflate(stream, flush));
  };
}

function inflater(format: string): (options: Options) => Codec {
  return (options) => {
    const { dictionary } = options;
    const stream = new ZStream();
    inflate.inflateInit2(stream, windowBitsFor(format, options));
    if (dictionary && format === 'raw') inflate.inflateSetDictionary(stream, dictionary);
    return codec(stream, options, () => {
      const status = inflate.inflate(stream, NO_FLUSH);
      if (status === NEED_DICT && dictionary)
        return inflate.inflateSetDictionary(stream, dictionary) === 0 ? 0 : status;
      // One gzip file may follow another.
      const goesOn = stream.avail_in > 0 && stream.input[stream.next_in] === GZIP_MAGIC && /gzip|any/.test(format);
      return status === STREAM_END && goesOn ? inflate.inflateReset(stream) : status;
    });
  };
}

/** The codecs of deflate, by the names of Node's classes. */
export const CODECS: Readonly<Record<string, (options: Options) => Codec>> = {
  Deflate: deflater('zlib'),
  DeflateRaw: deflater('raw'),
  Gzip: deflater('gzip'),
  Inflate: inflater('zlib'),
  InflateRaw: inflater('raw'),
  Gunzip: inflater('gzip'),
  Unzip: inflater('any'),
};

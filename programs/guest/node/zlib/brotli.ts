/** Brotli, a chunk at a time. Node's own does the work, although it is synchronous only from the start of a stream. */
import { type AnyFunction, borrow } from '../../realm/borrow.ts';
import { unpooled } from '../buffer.ts';
import type { Codec, Options } from './codec.ts';

export const [BROTLI_FLUSH, BROTLI_FINISH] = [1, 2];
const LONGEST_BLOCK = 65_536;
/** The header of a last block that is empty, on a boundary of bytes. */
const LAST_BLOCK = 0b11;

const real = borrow('zlib', ['brotliCompressSync', 'brotliDecompressSync']) as Record<string, AnyFunction>;

/** A stream that is flushed before its end goes on in uncompressed blocks (RFC 7932, section 9.2). */
function compressor(options: Options): Codec {
  // Node has the right errors for bad parameters.
  real.brotliCompressSync!('', options);
  let held: Uint8Array[] = [];
  let hasBegun = false;
  function block(data: Buffer): Buffer[] {
    // The first header follows one bit that gives the size of the window.
    const bits = ((data.length - 1) << 3) | (1 << 19);
    const header = Buffer.alloc(3);
    header.writeUIntLE(hasBegun ? bits : bits << 1, 0, 3);
    hasBegun = true;
    return [header, data];
  }
  return {
    consumed: 0,
    hasEnded: false,
    process(input, flush) {
      this.consumed += input.length;
      held.push(new Uint8Array(input));
      if (this.hasEnded || (flush !== BROTLI_FLUSH && flush !== BROTLI_FINISH)) return [];
      const data = Buffer.concat(held);
      held = [];
      this.hasEnded = flush === BROTLI_FINISH;
      if (this.hasEnded && !hasBegun) return [real.brotliCompressSync!(data, { ...options, info: false }) as Buffer];
      const output: Buffer[] = [];
      for (let at = 0; at < data.length; at += LONGEST_BLOCK)
        output.push(...block(data.subarray(at, at + LONGEST_BLOCK)));
      return [unpooled(this.hasEnded ? [...output, Buffer.of(LAST_BLOCK)] : output)].filter(({ length }) => length > 0);
    },
  };
}

/** Each chunk has all the input so far decompressed again, and gives what is new. */
function decompressor(options: Options): Codec {
  const held: Uint8Array[] = [];
  let given = 0;
  return {
    consumed: 0,
    hasEnded: false,
    process(input, flush) {
      this.consumed += input.length;
      held.push(new Uint8Array(input));
      const finishFlush = flush === BROTLI_FINISH ? flush : BROTLI_FLUSH;
      const all = real.brotliDecompressSync!(Buffer.concat(held), { ...options, finishFlush, info: false }) as Buffer;
      const news = all.subarray(given);
      given = all.length;
      return news.length > 0 ? [news] : [];
    },
  };
}

export const BROTLI_CODECS = { BrotliCompress: compressor, BrotliDecompress: decompressor };

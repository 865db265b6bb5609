/** Opens a file or a stream, and undoes gzip and UTF-16, so that the parsers see only UTF-8. */
import { createReadStream } from 'node:fs';

/** A path, `-` for standard input, or the bytes themselves. */
export type Source = string | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

type Chunks = AsyncGenerator<Buffer, void>;

const CHUNK_BYTES = 1 << 18;
const GZIP = [0x1f, 0x8b];

export function nameOf(source: Source): string {
  if (typeof source !== 'string') return 'the input';
  return source === '-' ? 'standard input' : source;
}

/** The text of a source as UTF-8, whether or not it is compressed or in UTF-16. `signal` ends a wait for standard input. */
export async function* utf8Chunks(source: Source, signal?: AbortSignal): Chunks {
  let [head, chunks] = await peek(open(source, signal), 4);
  if (GZIP.every((byte, at) => head[at] === byte)) [head, chunks] = await peek(gunzip(chunks), 4);
  const encoding = detectUtf16(head);
  if (!encoding) return yield* chunks;
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

/** Looks at the first `count` bytes or more, if there are that many. Also returns the whole stream, from its start. */
export async function peek(chunks: Chunks, count: number): Promise<[Buffer, Chunks]> {
  const first: Buffer[] = [];
  for (let size = 0; size < count; ) {
    const { done, value } = await chunks.next();
    if (done) break;
    first.push(value);
    size += value.length;
  }
  async function* again(): Chunks {
    try {
      yield* first;
      yield* chunks;
    } finally {
      await chunks.return();
    }
  }
  return [Buffer.concat(first), again()];
}

async function* open(source: Source, signal?: AbortSignal): Chunks {
  if (source === '-')
    yield* signal ? (await import('node:stream')).addAbortSignal(signal, process.stdin) : process.stdin;
  else if (typeof source === 'string') yield* createReadStream(source, { highWaterMark: CHUNK_BYTES });
  else for await (const chunk of source) yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
}

async function* gunzip(chunks: Chunks): Chunks {
  const [{ pipeline }, { createGunzip }] = await Promise.all([import('node:stream'), import('node:zlib')]);
  // The callback may do nothing, because an error also ends the iteration.
  yield* pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}

/** Without a byte-order mark, UTF-16 shows in the zero half of its first characters. */
function detectUtf16([a, b, c, d]: Buffer): string | undefined {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return undefined;
}

/** Undoes a response's `content-encoding`. As in Node, a body whose coding is cut short just ends. */
import { type Readable, Transform } from 'node:stream';
import { terminated } from './connection.ts';

type Zlib = typeof import('node:zlib');

const lenient = ({ constants }: Zlib): object => ({ finishFlush: constants.Z_SYNC_FLUSH });
const gunzip = (zlib: Zlib): Transform => zlib.createGunzip(lenient(zlib));

const DECODERS = new Map<string, (zlib: Zlib) => Transform>([
  ['gzip', gunzip],
  ['x-gzip', gunzip],
  ['deflate', inflate],
  ['br', (zlib) => zlib.createBrotliDecompress({ finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH })],
]);

export function decoded(body: Readable, contentEncoding: string | null): Readable {
  const codings = contentEncoding?.toLowerCase().split(/ *, */) ?? [];
  if (!codings.every((coding) => DECODERS.has(coding))) return body;
  return codings.reduceRight((source: Readable, coding) => {
    const decoder = DECODERS.get(coding)!(require('node:zlib'));
    const destroy = decoder._destroy;
    decoder._destroy = (error, done) => {
      source.destroy();
      destroy.call(decoder, error && error !== source.errored ? terminated(error) : error, done);
    };
    source.on('error', (error) => decoder.destroy(error));
    return source.pipe(decoder).on('error', () => {});
  }, body);
}

/** Some servers leave out zlib's header, which the first byte tells. */
function inflate(zlib: Zlib): Transform {
  let inner: Transform | undefined;
  const outer: Transform = new Transform({
    transform(chunk: Buffer, _encoding, done) {
      inner ??= ((chunk[0]! & 0x0f) === 8 ? zlib.createInflate(lenient(zlib)) : zlib.createInflateRaw(lenient(zlib)))
        .on('data', (bytes) => outer.push(bytes))
        .on('error', (error) => outer.destroy(error));
      inner.write(chunk, () => done());
    },
    flush: (done) => (inner && !inner.readableEnded ? inner.once('end', done).end() : done()),
  });
  return outer;
}

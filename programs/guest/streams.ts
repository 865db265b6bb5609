/** Node's streams, from the `readable-stream` package. Its main file would export `Readable` in place of `Stream`. */
export const Stream: typeof import('node:stream') = require('readable-stream/lib/stream.js');

/** A stream that hands all that is written to `sink`, as text. */
export function textSink(sink: (text: string) => void): import('node:stream').Writable {
  return new Stream.Writable({
    decodeStrings: false,
    write(chunk, _encoding, done) {
      sink(textOf(chunk));
      done();
    },
  });
}

export function textOf(chunk: unknown): string {
  return typeof chunk === 'string' ? chunk : Buffer.from(chunk as Uint8Array).toString();
}

// The package leaves these out.
for (const kind of ['Readable', 'Writable', 'Duplex'] as const) {
  for (const name of ['fromWeb', 'toWeb']) {
    Object.assign(Stream[kind], {
      [name]: (...values: unknown[]) => require('./web-streams').adapters[kind][name](...values),
    });
  }
}

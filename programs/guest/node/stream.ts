/** Node's streams, from the `readable-stream` package. Its main file would export `Readable` in place of `Stream`. */
export const Stream: typeof import('node:stream') = require('readable-stream/lib/stream.js');

// The package leaves these out.
for (const kind of ['Readable', 'Writable', 'Duplex'] as const) {
  for (const name of ['fromWeb', 'toWeb']) {
    Object.assign(Stream[kind], {
      [name]: (...values: unknown[]) => require('../web/streams').adapters[kind][name](...values),
    });
  }
}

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

/** Two streams, each of which reads what is written to the other. */
function duplexPair(options?: object): InstanceType<typeof Stream.Duplex>[] {
  /** For each side, the callback of the write that waits for it to read. */
  const waiting: ((() => void) | undefined)[] = [];
  const sides = [0, 1].map(
    (own): InstanceType<typeof Stream.Duplex> =>
      new Stream.Duplex({
        ...options,
        read() {
          const done = waiting[own];
          waiting[own] = undefined;
          done?.();
        },
        write(chunk, _encoding, done) {
          if (chunk.length === 0) return process.nextTick(done);
          waiting[1 - own] = done;
          sides[1 - own]!.push(chunk);
        },
        final(done) {
          sides[1 - own]!.on('end', done).push(null);
        },
      }),
  );
  return sides;
}
Object.assign(Stream, { duplexPair });

const { Readable, Writable } = Stream;
Object.assign(Writable.prototype, { [Symbol.asyncDispose]: Readable.prototype[Symbol.asyncDispose] });

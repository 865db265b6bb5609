/** Node's streams, from the `readable-stream` package. Its main file would export `Readable` in place of `Stream`. */
export const Stream: typeof import('node:stream') = require('readable-stream/lib/stream.js');

type Done = (error?: Error | null) => void;

class TextSink extends Stream.Writable {
  readonly #sink: (text: string) => void;

  constructor(sink: (text: string) => void) {
    super({ decodeStrings: false });
    this.#sink = sink;
  }

  /** Short text that nobody waits for goes straight through. The usual way would cost a tick that does nothing. */
  override write(chunk: unknown, encoding?: BufferEncoding | Done, done?: Done): boolean {
    const isPlain = typeof chunk === 'string' && encoding === undefined && done === undefined;
    const isIdle = this.writable && this.writableLength === 0 && this.writableCorked === 0;
    if (
      !isPlain ||
      !isIdle ||
      chunk.length >= this.writableHighWaterMark ||
      this._write !== TextSink.prototype._write
    ) {
      return super.write(chunk, encoding as BufferEncoding, done);
    }
    this.#sink(chunk);
    return true;
  }

  override _write(chunk: unknown, _encoding: string, done: Done): void {
    this.#sink(textOf(chunk));
    done();
  }
}

/** A stream that hands all that is written to `sink`, as text. */
export function textSink(sink: (text: string) => void): import('node:stream').Writable {
  return new TextSink(sink);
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

/** The `stream/web` module, from a package, and the adapters between its streams and Node's. */
import { Duplex, finished, Readable, Writable } from 'node:stream';
import { codedError } from '../node/internal/errors.ts';
import { exposeToNodeStreams } from './stream-state.ts';

const web: typeof import('node:stream/web') = require('web-streams-polyfill');
exposeToNodeStreams(web.ReadableStream.prototype, web.WritableStream.prototype);

class TextEncoderStream extends web.TransformStream<string, Uint8Array> {
  constructor() {
    // A chunk may end in the first half of a character.
    let half = '';
    super({
      transform(chunk, output) {
        const text = half + chunk;
        half = /[\ud800-\udbff]$/.exec(text)?.[0] ?? '';
        if (text !== half) output.enqueue(new TextEncoder().encode(text.slice(0, text.length - half.length)));
      },
      flush: (output) => void (half && output.enqueue(new TextEncoder().encode(half))),
    });
  }

  get encoding(): string {
    return 'utf-8';
  }
}

class TextDecoderStream extends web.TransformStream<Uint8Array, string> {
  constructor(...values: ConstructorParameters<typeof TextDecoder>) {
    const decoder = new TextDecoder(...values);
    const put = (text: string, output: { enqueue(text: string): void }): void => void (text && output.enqueue(text));
    super({
      transform: (bytes, output) => put(decoder.decode(bytes, { stream: true }), output),
      flush: (output) => put(decoder.decode(), output),
    });
  }
}

/** The compression of a web stream is that of `zlib`, whose classes have these names. */
const FORMATS: Readonly<Record<string, readonly [compress: string, decompress: string]>> = {
  gzip: ['createGzip', 'createGunzip'],
  deflate: ['createDeflate', 'createInflate'],
  'deflate-raw': ['createDeflateRaw', 'createInflateRaw'],
};

function zlibPair(format: string, direction: 0 | 1): object {
  if (Object.hasOwn(FORMATS, format)) return adapters.Duplex.toWeb(require('node:zlib')[FORMATS[format]![direction]]());
  throw codedError('ERR_INVALID_ARG_VALUE', `The argument 'format' is invalid. Received '${format}'`, TypeError);
}

class CompressionStream {
  constructor(format: string) {
    Object.assign(this, zlibPair(format, 0));
  }
}

class DecompressionStream {
  constructor(format: string) {
    Object.assign(this, zlibPair(format, 1));
  }
}

export const webStreams = { ...web, TextEncoderStream, TextDecoderStream, CompressionStream, DecompressionStream };

const readable = {
  fromWeb: (source: ReadableStream, options?: object): Readable =>
    Readable.from(source, { objectMode: false, ...options }),
  toWeb(source: Readable): ReadableStream {
    const chunks = source[Symbol.asyncIterator]();
    // The stream may fail before it is first read. The iterator reports that.
    source.on('error', () => {});
    return new web.ReadableStream({
      async pull(output) {
        const { done, value } = await chunks.next();
        if (done) output.close();
        else output.enqueue(Buffer.isBuffer(value) ? new Uint8Array(value) : value);
      },
      cancel: () => void source.destroy(),
    });
  },
};

const writable = {
  fromWeb(target: WritableStream, options?: object): Writable {
    const writer = target.getWriter();
    return new Writable({
      ...options,
      write: (chunk, _encoding, done) => void writer.write(chunk).then(() => done(), done),
      final: (done) => void writer.close().then(() => done(), done),
      destroy: (error, done) => (error ? void writer.abort(error).then(() => done(error), done) : done(null)),
    });
  },
  toWeb: (target: Writable): WritableStream =>
    new web.WritableStream({
      start: (controller) => void finished(target, { readable: false }, (error) => error && controller.error(error)),
      write: (chunk) =>
        new Promise((resolve, reject) => target.write(chunk, (error) => (error ? reject(error) : resolve()))),
      close: () => new Promise((resolve) => target.end(resolve)),
      abort: (reason) => void target.destroy(reason),
    }),
};

export const adapters = {
  Readable: readable,
  Writable: writable,
  Duplex: {
    fromWeb: (pair: { readable: ReadableStream; writable: WritableStream }, options?: object): Duplex =>
      Duplex.from({
        readable: readable.fromWeb(pair.readable, options),
        writable: writable.fromWeb(pair.writable, options),
      }),
    toWeb: (stream: Duplex) => ({ readable: readable.toWeb(stream), writable: writable.toWeb(stream) }),
  },
};

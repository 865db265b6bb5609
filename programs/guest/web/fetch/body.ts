/** The body of a request or a response. It becomes a web stream only if the program asks for one, since those are slow to load. */
import { encodeMultipart, type FormData, isBlob, parseForm } from './form-data.ts';
import type { Headers } from './headers.ts';
import { asWebInterface } from './interface.ts';

type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export class Content {
  /** The parts of a body that is known in full, and so can be sent again after a redirect. A stream has none. */
  readonly parts: readonly (Buffer | Blob)[] | undefined;
  #source: AsyncIterable<Uint8Array> | undefined;
  #stream: ReadableStream<Uint8Array> | undefined;
  #used = false;
  /** The signal of the fetch that brought this body. An abort takes away even what has arrived. */
  signal: AbortSignal | undefined;

  constructor(source: readonly (Buffer | Blob)[] | AsyncIterable<Uint8Array>) {
    if (!(Symbol.asyncIterator in source)) this.parts = source;
    else if ('getReader' in source) this.#stream = source as ReadableStream<Uint8Array>;
    else this.#source = source;
  }

  get length(): number | undefined {
    return this.parts?.reduce((sum, part) => sum + (isBlob(part) ? part.size : part.length), 0);
  }

  get used(): boolean {
    return this.#used || Object(this.#stream)._disturbed === true;
  }

  get unusable(): boolean {
    return this.used || this.#stream?.locked === true;
  }

  get stream(): ReadableStream<Uint8Array> {
    if (this.#stream) return this.#stream;
    const { ReadableStream } = require('node:stream/web') as typeof import('node:stream/web');
    const chunks = this.#chunks()[Symbol.asyncIterator]();
    const source = {
      type: 'bytes' as const,
      pull: async (controller: ReadableByteStreamController) => {
        this.signal?.throwIfAborted();
        // A byte stream takes no empty chunk, and takes over the memory of each, so it is given copies.
        for (let next = await chunks.next(); !next.done; next = await chunks.next()) {
          const bytes = new Uint8Array(typeof next.value === 'string' ? Buffer.from(next.value) : next.value);
          if (bytes.length > 0) return controller.enqueue(bytes);
        }
        controller.close();
        controller.byobRequest?.respond(0);
      },
      cancel: () => {
        // A generator that is waiting for data would not return until it had some.
        Object(this.#source).destroy?.();
        chunks.return?.().catch(() => {});
      },
    };
    this.#stream = new ReadableStream(source, { highWaterMark: 0 }) as ReadableStream<Uint8Array>;
    if (this.#used) this.#stream.getReader();
    return this.#stream;
  }

  /** Uses the body up. */
  take(): Chunks {
    if (this.unusable) throw new TypeError('Body is unusable: Body has already been read');
    if (this.signal?.aborted) throw new DOMException('The operation was aborted.', 'AbortError');
    this.#used = true;
    if (this.parts?.every((part) => !isBlob(part))) return this.parts as Buffer[];
    return this.#stream ? (this.#stream as unknown as Chunks) : this.#chunks();
  }

  clone(): Content {
    if (this.parts) return new Content(this.parts);
    const [kept, given] = this.stream.tee();
    this.#stream = kept;
    return new Content(given as unknown as AsyncIterable<Uint8Array>);
  }

  /** Hands the body to another request. */
  move(): Content {
    const chunks = this.take();
    return new Content(this.parts ?? (chunks as AsyncIterable<Uint8Array>));
  }

  #chunks(): AsyncIterable<Uint8Array> {
    return this.#source ?? readParts(this.parts!);
  }
}

async function* readParts(parts: readonly (Buffer | Blob)[]): AsyncGenerator<Uint8Array> {
  for (const part of parts) {
    const bytes = isBlob(part) ? new Uint8Array(await part.arrayBuffer()) : part;
    if (bytes.length > 0) yield bytes;
  }
}

/** Makes a body from a value, and sets the content type that the value implies unless `headers` has one. */
export function createContent(value: unknown, headers: Headers): Content {
  const typed = (type: string, parts: (Buffer | Blob)[]): Content => {
    if (type && !headers.has('content-type')) headers.set('content-type', type);
    return new Content(parts);
  };
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (ArrayBuffer.isView(value)) {
    return typed('', [Buffer.from(new Uint8Array(value.buffer, value.byteOffset, value.byteLength))]);
  }
  if (kind === 'ArrayBuffer') return createContent(new Uint8Array(value as ArrayBuffer), headers);
  if (isBlob(value)) return typed(value.type, [value]);
  if (kind === 'FormData') {
    const boundary = `----formdata-undici-${String(Math.floor(Math.random() * 1e11)).padStart(12, '0')}`;
    return typed(`multipart/form-data; boundary=${boundary}`, encodeMultipart(value as FormData, boundary));
  }
  if (Symbol.asyncIterator in Object(value)) {
    const content = new Content(value as AsyncIterable<Uint8Array>);
    if (content.unusable) throw new TypeError('Response body object should not be disturbed or locked');
    return content;
  }
  const type = kind === 'URLSearchParams' ? 'application/x-www-form-urlencoded' : 'text/plain';
  return typed(`${type};charset=UTF-8`, [Buffer.from(String(value))]);
}

export const CONTENT = Symbol('content');
export const HEADERS = Symbol('headers');

/** What `Request` and `Response` share. */
export class Body {
  declare [CONTENT]: Content | null;
  declare [HEADERS]: Headers;

  get headers(): Headers {
    return this[HEADERS];
  }

  get body(): ReadableStream<Uint8Array> | null {
    return this[CONTENT]?.stream ?? null;
  }

  get bodyUsed(): boolean {
    return this[CONTENT]?.used ?? false;
  }

  async bytes(): Promise<Uint8Array> {
    return new Uint8Array(await readAll(this));
  }

  async arrayBuffer(): Promise<ArrayBuffer> {
    return new Uint8Array(await readAll(this)).buffer;
  }

  async text(): Promise<string> {
    return textOf(await readAll(this));
  }

  async json(): Promise<unknown> {
    return JSON.parse(textOf(await readAll(this)));
  }

  async blob(): Promise<Blob> {
    return new Blob([await readAll(this)], { type: this.headers.get('content-type') ?? '' });
  }

  async formData(): Promise<FormData> {
    return parseForm(await readAll(this), this.headers.get('content-type') ?? '');
  }
}

asWebInterface(Body);

const textOf = (bytes: Buffer): string => bytes.toString().replace(/^\ufeff/, '');

async function readAll(body: Body): Promise<Buffer<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  const source = body[CONTENT]?.take() ?? [];
  for await (const chunk of source) {
    // Only a stream of Node's may give strings.
    if ('getReader' in source && !(chunk instanceof Uint8Array)) throw new TypeError('Received non-Uint8Array chunk');
    chunks.push(Buffer.from(chunk));
  }
  return Buffer.concat(chunks);
}

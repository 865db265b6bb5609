import { host } from '../runtime/host.ts';

interface Options {
  readonly type?: string;
  readonly lastModified?: number;
}

export class Blob {
  readonly type: string;
  readonly #bytes: Buffer;

  constructor(parts: Iterable<unknown> = [], { type = '' }: Options = {}) {
    this.type = type.toLowerCase();
    this.#bytes = Buffer.concat(
      Array.from(parts, (part) => {
        if (part instanceof Blob) return part.#bytes;
        if (ArrayBuffer.isView(part)) return new Uint8Array(part.buffer, part.byteOffset, part.byteLength);
        return part instanceof ArrayBuffer ? new Uint8Array(part) : Buffer.from(String(part));
      }),
    );
  }

  get size(): number {
    return this.#bytes.length;
  }

  get [Symbol.toStringTag](): string {
    return this instanceof File ? 'File' : 'Blob';
  }

  slice(start?: number, end?: number, type?: string): Blob {
    return new Blob([this.#bytes.subarray(start, end)], { type });
  }

  async text(): Promise<string> {
    return new TextDecoder().decode(this.#bytes);
  }

  async bytes(): Promise<Uint8Array> {
    return new Uint8Array(this.#bytes);
  }

  async arrayBuffer(): Promise<ArrayBuffer> {
    return new Uint8Array(this.#bytes).buffer;
  }

  stream(): ReadableStream {
    return new ReadableStream({
      type: 'bytes',
      start: (output) => {
        if (this.size > 0) output.enqueue(new Uint8Array(this.#bytes));
        output.close();
      },
    });
  }
}

export class File extends Blob {
  readonly name: string;
  readonly lastModified: number;

  constructor(parts: Iterable<unknown>, name: string, options: Options = {}) {
    super(parts, options);
    this.name = String(name);
    this.lastModified = options.lastModified ?? host.wallMs();
  }
}

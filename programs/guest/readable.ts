import type { StringDecoder } from 'node:string_decoder';
import { Channel } from './channel.ts';
import { EventEmitter, listen } from './events.ts';
import { host } from './host.ts';
import { nextTick } from './loop.ts';

export interface ReadableOptions {
  readonly objectMode?: boolean;
  readonly readableObjectMode?: boolean;
  readonly encoding?: string;
  read?(): void;
}

export interface Destination extends EventEmitter {
  write(chunk: unknown): unknown;
  end(): unknown;
}

export function decoderOf(encoding: string): StringDecoder {
  return new (host.builtin('string_decoder').StringDecoder as typeof StringDecoder)(encoding as BufferEncoding);
}

/** A readable stream without back-pressure: virtual time stands still while a node works, so nothing piles up. */
export class Readable extends EventEmitter {
  readable = true;
  readonly #chunks: unknown[] = [];
  readonly #holdsObjects: boolean;
  #decoder: StringDecoder | undefined;
  /** Undefined until something reads or pauses the stream. */
  #flowing: boolean | undefined;
  #ending = false;
  #asked = false;

  constructor(options: ReadableOptions = {}) {
    super();
    this.#holdsObjects = Boolean(options.objectMode || options.readableObjectMode);
    if (options.encoding) this.setEncoding(options.encoding);
    if (options.read) this._read = options.read;
    this.on('newListener', (name: string) => {
      if (name === 'data' && this.#flowing === undefined) this.resume();
      if (name === 'readable') nextTick(() => this.#flow());
    });
  }

  static from(items: Iterable<unknown> | AsyncIterable<unknown>): Readable {
    const stream = new Readable({ objectMode: true });
    const pump = async (): Promise<void> => {
      for await (const item of typeof items === 'string' ? [items] : items) stream.push(item);
      stream.push(null);
    };
    pump().catch((error) => stream.destroy(error));
    return stream;
  }

  static toWeb(): never {
    return host.refuse('web streams');
  }

  _read(): void {}

  push(chunk: unknown): boolean {
    if (chunk === null) this.#ending = true;
    else this.#chunks.push(typeof chunk === 'string' && !this.#holdsObjects ? Buffer.from(chunk) : chunk);
    this.#asked = false;
    this.#flow();
    return true;
  }

  read(): unknown {
    if (this.#chunks.length === 0) return null;
    const chunk = this.#chunks.shift();
    return this.#decoder && !this.#holdsObjects ? this.#decoder.write(chunk as Buffer) : chunk;
  }

  setEncoding(encoding = 'utf8'): this {
    this.#decoder = decoderOf(encoding);
    return this;
  }

  pause(): this {
    this.#flowing = false;
    return this;
  }

  resume(): this {
    this.#flowing = true;
    nextTick(() => this.#flow());
    return this;
  }

  isPaused(): boolean {
    return this.#flowing === false;
  }

  pipe<Target extends Destination>(target: Target): Target {
    listen(this, { data: (chunk) => target.write(chunk), end: () => target.end() });
    return target;
  }

  destroy(error?: unknown): this {
    this.readable = false;
    nextTick(() => {
      if (error) this.emit('error', error);
      this.emit('close');
    });
    return this;
  }

  [Symbol.asyncIterator](): Channel {
    const channel: Channel = new Channel(
      listen(this, {
        data: (chunk) => channel.put(chunk),
        error: (error) => channel.fail(error),
        close: () => channel.close(),
      }),
    );
    this.resume();
    return channel;
  }

  #flow(): void {
    if (this.readable && this.#chunks.length > 0) this.emit('readable');
    while (this.readable && this.#flowing && this.#chunks.length > 0) this.emit('data', this.read());
    if (!this.readable || this.#chunks.length > 0) return;
    if (this.#ending) {
      this.destroy().emit('end');
    } else if (this.#flowing && !this.#asked) {
      this.#asked = true;
      this._read();
    }
  }
}

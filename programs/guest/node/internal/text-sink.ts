/** Standard output and error, and whatever else is written as bytes and read by the simulator as text. */
import { Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';

type Done = (error?: Error | null) => void;

export class TextSink extends Writable {
  readonly #sink: (text: string) => void;
  /** A character may be split between two writes. */
  readonly #decoder = new StringDecoder('utf8');
  #hasDecoded = false;
  #isUtf8 = true;
  #bytesWritten = 0;

  constructor(sink: (text: string) => void) {
    super();
    this.#sink = sink;
  }

  get bytesWritten(): number {
    return this.#bytesWritten;
  }

  /** Short text that nobody waits for goes straight through. The usual way would cost a tick that does nothing. */
  override write(chunk: unknown, encoding?: BufferEncoding | Done, done?: Done): boolean {
    const callback = typeof encoding === 'function' ? encoding : done;
    const named = typeof encoding === 'function' ? undefined : encoding;
    if (typeof chunk !== 'string' || named !== undefined || callback !== undefined || !this.#takesAtOnce(chunk)) {
      const told = typeof callback === 'function' ? (error?: Error | null) => callback(error ?? null) : undefined;
      return super.write(chunk, named as BufferEncoding, told);
    }
    this.#bytesWritten += Buffer.byteLength(chunk);
    this.#sink(chunk);
    return true;
  }

  override _write(bytes: Buffer, _encoding: string, done: Done): void {
    this.#hasDecoded = true;
    this.#bytesWritten += bytes.length;
    this.#sink(this.#decoder.write(bytes));
    done();
  }

  override setDefaultEncoding(encoding: BufferEncoding): this {
    this.#isUtf8 = /^utf-?8$/i.test(encoding);
    return super.setDefaultEncoding(encoding);
  }

  destroySoon(): void {
    this.end();
  }

  #takesAtOnce(text: string): boolean {
    const isIdle = this.writable && this.writableLength === 0 && this.writableCorked === 0;
    const isPlain = this.#isUtf8 && !this.#hasDecoded && this._write === TextSink.prototype._write;
    return isIdle && isPlain && text.length < this.writableHighWaterMark;
  }
}

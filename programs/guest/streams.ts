import { EventEmitter, listen } from './events.ts';
import { type Callback, nextTick } from './loop.ts';
import { type Destination, Readable, type ReadableOptions } from './readable.ts';

type Done = (error?: unknown, output?: unknown) => void;

interface WritableOptions {
  readonly objectMode?: boolean;
  readonly writableObjectMode?: boolean;
  readonly decodeStrings?: boolean;
  write?(chunk: unknown, encoding: string, done: Done): void;
}

interface TransformOptions extends ReadableOptions, WritableOptions {
  transform?(chunk: unknown, encoding: string, done: Done): void;
  flush?(done: Done): void;
}

/** Hands chunks to `_write` one at a time: the next when the last is done. */
export class Writable extends EventEmitter {
  writable = true;
  readonly #jobs: (() => void)[] = [];
  readonly #keepsStrings: boolean;

  constructor(options: WritableOptions = {}) {
    super();
    this.#keepsStrings = Boolean(options.objectMode || options.writableObjectMode || options.decodeStrings === false);
    if (options.write) this._write = options.write;
  }

  _write(_chunk: unknown, _encoding: string, _done: Done): void {
    throw new Error('The _write() method is not implemented');
  }

  write(chunk: unknown, ...rest: unknown[]): boolean {
    const given = typeof chunk === 'string' && !this.#keepsStrings ? Buffer.from(chunk) : chunk;
    this.#enqueue((done) => this._write(given, typeof given === 'string' ? 'utf8' : 'buffer', done), rest.at(-1));
    return true;
  }

  end(...values: unknown[]): this {
    if (values[0] !== undefined && typeof values[0] !== 'function') this.write(values[0]);
    this.#enqueue((done) => {
      nextTick(() => this.emit('finish'));
      done();
    }, values.at(-1));
    return this;
  }

  cork(): void {}
  uncork(): void {}

  #enqueue(job: (done: Done) => void, callback: unknown): void {
    const done: Done = (error) => {
      if (typeof callback === 'function') nextTick(callback as Callback, error);
      if (error) nextTick(() => this.emit('error', error));
      this.#jobs.shift();
      this.#jobs[0]?.();
    };
    if (this.#jobs.push(() => job(done)) === 1) job(done);
  }
}

/** A stream that hands all that is written to `sink`, as text. */
export function textSink(sink: (text: string) => void): Writable {
  return new Writable({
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

class Transform extends Readable {
  readonly #intake: Writable;

  constructor(options: TransformOptions = {}) {
    super(options);
    if (options.transform) this._transform = options.transform;
    if (options.flush) this._flush = options.flush;
    const pushing =
      (next: () => void): Done =>
      (error, output) => {
        if (error) this.destroy(error);
        else if (output !== undefined && output !== null) this.push(output);
        next();
      };
    this.#intake = new Writable({
      ...options,
      write: (chunk, encoding, done) => this._transform(chunk, encoding, pushing(done)),
    }).on('finish', () => this._flush(pushing(() => this.push(null))));
  }

  _transform(chunk: unknown, _encoding: string, done: Done): void {
    done(undefined, chunk);
  }

  _flush(done: Done): void {
    done();
  }

  write(chunk: unknown, ...rest: unknown[]): boolean {
    return this.#intake.write(chunk, ...rest);
  }

  end(...values: unknown[]): this {
    this.#intake.end(...values);
    return this;
  }
}

type Stage = Readable | Destination | ((source: unknown) => AsyncIterable<unknown> | Promise<unknown>);

/** Joins streams, iterables and async functions, and resolves when the last has finished. */
export function pipeline(source: Readable | AsyncIterable<unknown>, ...stages: Stage[]): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const readable = (from: unknown): Readable =>
      (from instanceof Readable ? from : Readable.from(from as AsyncIterable<unknown>)).on('error', reject);
    const last = stages.reduce<unknown>(
      (from, stage) => (typeof stage === 'function' ? stage(from) : readable(from).pipe(stage as Destination)),
      source,
    );
    if (last instanceof EventEmitter) listen(last, { finish: resolve, end: resolve, error: reject });
    else resolve(last);
  });
}

export function streamModule(): object {
  class Stream extends EventEmitter {}
  return Object.assign(Stream, {
    Stream,
    Readable,
    Writable,
    Transform,
    PassThrough: Transform,
    promises: { pipeline },
    pipeline(source: Readable, ...stages: Stage[]): unknown {
      const callback = stages.pop() as Callback;
      pipeline(source, ...stages).then((value) => callback(undefined, value), callback);
      return stages.at(-1);
    },
  });
}

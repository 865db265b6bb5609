import { type AbortSignal, abortError } from '../../web/abort.ts';

type Result<Item> = IteratorResult<Item, undefined>;

/** Turns what is pushed into what `for await` pulls. */
export class AsyncQueue<Item = unknown> implements AsyncIterableIterator<Item> {
  private readonly items: Item[] = [];
  private readonly readers: ((result: Result<Item> | Promise<Result<Item>>) => void)[] = [];
  private readonly release: () => void;
  private closed = false;
  private failure: { error: unknown } | undefined;

  /** `release` is called once, when nothing more may be put. */
  constructor(release: () => void, signal?: AbortSignal) {
    this.release = release;
    if (signal?.aborted) this.fail(abortError(signal));
    else signal?.addEventListener('abort', () => this.fail(abortError(signal)));
  }

  put(item: Item): void {
    if (this.closed) return;
    this.items.push(item);
    this.readers.shift()?.(this.take());
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.release();
    for (const reader of this.readers.splice(0)) reader(this.take());
  }

  fail(error: unknown): void {
    if (!this.closed) this.failure = { error };
    this.close();
  }

  next(): Promise<Result<Item>> {
    return new Promise((resolve) => {
      if (this.items.length > 0 || this.closed) resolve(this.take());
      else this.readers.push(resolve);
    });
  }

  async return(): Promise<Result<Item>> {
    this.close();
    return { value: undefined, done: true };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private take(): Result<Item> | Promise<never> {
    if (this.items.length > 0) return { value: this.items.shift()!, done: false };
    const { failure } = this;
    this.failure = undefined;
    return failure ? Promise.reject(failure.error) : { value: undefined, done: true };
  }
}

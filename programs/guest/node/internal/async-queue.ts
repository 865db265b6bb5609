import { Queue } from '../../runtime/queue.ts';
import { type AbortSignal, abortError } from '../../web/abort.ts';

type Result<Item> = IteratorResult<Item, undefined>;

interface Pausable {
  pause(): unknown;
  resume(): unknown;
}

/** Turns what is pushed into what `for await` pulls. */
export class AsyncQueue<Item = unknown> implements AsyncIterableIterator<Item> {
  private readonly items = new Queue<Item>();
  private readonly readers: ((result: Result<Item> | Promise<Result<Item>>) => void)[] = [];
  private readonly release: () => void;
  private flow: { source: Pausable; most: number; fewest: number; isPaused: boolean } | undefined;
  private closed = false;
  private failure: { error: unknown } | undefined;

  /** `release` is called once, when nothing more may be put. */
  constructor(release: () => void, signal?: AbortSignal) {
    this.release = release;
    if (signal?.aborted) this.fail(abortError(signal));
    else signal?.addEventListener('abort', () => this.fail(abortError(signal)));
  }

  /** Pauses the source while more than `most` items wait, until fewer than `fewest` do. */
  holdBack(source: Pausable, most: number, fewest: number): this {
    this.flow = { source, most, fewest, isPaused: false };
    return this;
  }

  put(item: Item): void {
    if (this.closed) return;
    this.items.push(item);
    this.readers.shift()?.(this.take());
    this.regulate();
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
      this.regulate();
    });
  }

  async return(): Promise<Result<Item>> {
    this.close();
    return { value: undefined, done: true };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private regulate(): void {
    const { flow, items } = this;
    if (!flow || this.closed || (flow.isPaused ? items.length >= flow.fewest : items.length <= flow.most)) return;
    flow.isPaused = !flow.isPaused;
    if (flow.isPaused) flow.source.pause();
    else flow.source.resume();
  }

  private take(): Result<Item> | Promise<never> {
    if (this.items.length > 0) return { value: this.items.shift()!, done: false };
    const { failure } = this;
    this.failure = undefined;
    return failure ? Promise.reject(failure.error) : { value: undefined, done: true };
  }
}

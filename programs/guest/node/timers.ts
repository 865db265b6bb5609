import { bound } from '../runtime/async-context.ts';
import { host } from '../runtime/host.ts';
import { type Callback, checkCallback, immediates } from '../runtime/loop.ts';

const LONGEST_OWN_SOCKET_TIMEOUT_MS = 1000;
const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** The timers that the program has turned into numbers, by which it may clear them. */
const numbered = new Map<number, Timeout>();
let timersMade = 0;

/** `unref` does not let a node exit, since standard input keeps a node alive anyway. */
class Handle {
  #referenced = true;

  ref(): this {
    this.#referenced = true;
    return this;
  }

  unref(): this {
    this.#referenced = false;
    return this;
  }

  hasRef(): boolean {
    return this.#referenced;
  }
}

class Timeout extends Handle {
  readonly #id = ++timersMade;
  readonly #delayMs: number;
  readonly #purpose: string | undefined;
  #fire: (() => void) | undefined;
  #cancel: (() => void) | undefined;

  constructor(callback: Callback, delay: unknown, values: unknown[], repeats: boolean, purpose?: string) {
    super();
    checkCallback(callback);
    this.#purpose = purpose;
    const delayMs = Number(delay);
    this.#delayMs = delayMs >= 1 && delayMs <= LONGEST_DELAY_MS ? Math.trunc(delayMs) : 1;
    this.#fire = bound(() => {
      if (repeats) this.refresh();
      callback.apply(this, values);
    });
    this.refresh();
  }

  refresh(): this {
    this.#cancel?.();
    this.#cancel = this.#fire && host.setTimer(this.#delayMs, this.#fire, this.#purpose);
    return this;
  }

  close(): this {
    numbered.delete(this.#id);
    this.#fire = undefined;
    return this.refresh();
  }

  [Symbol.toPrimitive](): number {
    numbered.set(this.#id, this);
    return this.#id;
  }
}

class Immediate extends Handle {
  readonly #run: () => void;

  constructor(callback: Callback, values: unknown[]) {
    super();
    checkCallback(callback);
    this.#run = bound(() => callback.apply(this, values));
    immediates.add(this.#run);
  }

  close(): void {
    immediates.delete(this.#run);
  }
}

function clearTimeout(timer: unknown): void {
  (timer instanceof Timeout ? timer : numbered.get(Number(timer)))?.close();
}

/**
 * A socket's timeout. Node's own last seconds, and say nothing of the pace at which a program works. A shorter one is
 * the program's choice, and counts as its own timer.
 */
export function socketTimeout(callback: () => void, delayMs: number): NodeJS.Timeout {
  const purpose = delayMs > LONGEST_OWN_SOCKET_TIMEOUT_MS ? 'socket' : undefined;
  return new Timeout(callback, delayMs, [], false, purpose).unref() as unknown as NodeJS.Timeout;
}

export const timers = {
  setTimeout: (callback: Callback, delay?: unknown, ...values: unknown[]) =>
    new Timeout(callback, delay, values, false),
  setInterval: (callback: Callback, delay?: unknown, ...values: unknown[]) =>
    new Timeout(callback, delay, values, true),
  setImmediate: (callback: Callback, ...values: unknown[]) => new Immediate(callback, values),
  clearTimeout,
  clearInterval: clearTimeout,
  clearImmediate: (immediate: unknown) => void (immediate instanceof Immediate && immediate.close()),
};

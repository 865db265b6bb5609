import { bound } from '../runtime/async-context.ts';
import { host } from '../runtime/host.ts';
import { type Callback, checkCallback, immediates } from '../runtime/loop.ts';

const LONGEST_OWN_SOCKET_TIMEOUT_MS = 1000;
const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** The timers that the program has turned into numbers, by which it may clear them. */
const numbered = new Map<number, Timeout>();
let timersMade = 0;

/** How many handles of each kind keep the process alive. */
export const referenced = { Timeout: 0, Immediate: 0 };
const pending = { Timeout: 0, Immediate: 0 };

/** The runtime's own immediates have no handle, and all count. */
export function keepsAlive(): boolean {
  return referenced.Timeout > 0 || immediates.size > pending.Immediate - referenced.Immediate;
}

/** Node 20's contexts get this symbol only after this file has been evaluated. */
const DISPOSE: symbol = Symbol.dispose ?? Symbol.for('nodejs.dispose');

abstract class Handle {
  readonly #kind: keyof typeof referenced;
  #hasRef = true;
  #isPending = false;

  constructor(kind: keyof typeof referenced) {
    this.#kind = kind;
  }

  abstract close(): unknown;

  /** Packages read this to learn whether a timer is still to fire. */
  get _destroyed(): boolean {
    return !this.#isPending;
  }

  set _destroyed(isDestroyed: boolean) {
    this.#update(this.#hasRef, !isDestroyed);
  }

  ref(): this {
    if (#hasRef in this) this.#update(true, this.#isPending);
    return this;
  }

  unref(): this {
    if (#hasRef in this) this.#update(false, this.#isPending);
    return this;
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  [DISPOSE](): void {
    this.close();
  }

  #update(hasRef: boolean, isPending: boolean): void {
    referenced[this.#kind] += Number(hasRef && isPending) - Number(this.#hasRef && this.#isPending);
    pending[this.#kind] += Number(isPending) - Number(this.#isPending);
    this.#hasRef = hasRef;
    this.#isPending = isPending;
  }
}

class Timeout extends Handle {
  readonly #id = ++timersMade;
  #delayMs: number;
  readonly #purpose: string | undefined;
  #fire: (() => void) | undefined;
  #cancel: (() => void) | undefined;
  /** Packages read and replace these. */
  _onTimeout: Callback | null;
  _repeat: number | null;

  constructor(callback: Callback, delay: unknown, values: unknown[], repeats: boolean, purpose?: string) {
    super('Timeout');
    checkCallback(callback);
    this.#purpose = purpose;
    const delayMs = Number(delay);
    if (delayMs > LONGEST_DELAY_MS) {
      const warning = `${delayMs} does not fit into a 32-bit signed integer.\nTimeout duration was set to 1.`;
      process.emitWarning(warning, 'TimeoutOverflowWarning');
    }
    this.#delayMs = delayMs >= 1 && delayMs <= LONGEST_DELAY_MS ? Math.trunc(delayMs) : 1;
    this._onTimeout = callback;
    this._repeat = repeats ? this.#delayMs : null;
    this.#fire = bound(() => {
      if (this._repeat && this._onTimeout) this.refresh();
      else this.#cancel = undefined;
      try {
        if (this._onTimeout) Reflect.apply(this._onTimeout, this, values);
      } finally {
        if (!this.#cancel) this._destroyed = true;
      }
    });
    this.refresh();
  }

  get _idleTimeout(): number {
    return this.#fire ? this.#delayMs : -1;
  }

  set _idleTimeout(delayMs: number) {
    if (delayMs < 0) this.close();
    else this.#delayMs = Math.trunc(delayMs) || 1;
  }

  refresh(): this {
    this.#cancel?.();
    this.#cancel = this.#fire && host.setTimer(this.#delayMs, this.#fire, this.#purpose, Boolean(this._repeat));
    this._destroyed = !this.#fire;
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
    super('Immediate');
    checkCallback(callback);
    this.#run = bound(() => {
      this._destroyed = true;
      Reflect.apply(callback, this, values);
    });
    immediates.add(this.#run);
    this._destroyed = false;
  }

  override hasRef(): boolean {
    return !this._destroyed && super.hasRef();
  }

  close(): void {
    immediates.delete(this.#run);
    this._destroyed = true;
  }
}

function clearTimeout(timer: unknown): void {
  if (timer instanceof Timeout) timer.close();
  else if (typeof timer === 'number' || typeof timer === 'string') numbered.get(Number(timer))?.close();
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

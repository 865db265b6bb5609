/** `AbortController`, `EventTarget` and the classes that go with them, which a bare `vm` context lacks. */

import { timers } from '../node/timers.ts';
import { attempt } from '../runtime/loop.ts';

type Listener = ((event: Event) => unknown) | { handleEvent(event: Event): unknown };

export interface Abortable {
  readonly signal?: AbortSignal;
}

const stopped = new WeakSet<Event>();

export class Event {
  readonly type: string;
  readonly cancelable: boolean;
  target: unknown = null;
  currentTarget: unknown = null;
  defaultPrevented = false;

  constructor(type: string, options?: { cancelable?: boolean }) {
    this.type = type;
    this.cancelable = Boolean(options?.cancelable);
  }

  preventDefault(): void {
    this.defaultPrevented = this.cancelable;
  }

  stopPropagation(): void {}

  stopImmediatePropagation(): void {
    stopped.add(this);
  }
}

export class CustomEvent extends Event {
  readonly detail: unknown;

  constructor(type: string, options?: { detail?: unknown; cancelable?: boolean }) {
    super(type, options);
    this.detail = options?.detail ?? null;
  }
}

export class EventTarget {
  /** By type: each listener, and whether it is called only once. */
  readonly #listeners = new Map<string, Map<Listener, boolean>>();

  addEventListener(type: string, listener: Listener, options?: Abortable & { once?: boolean }): void {
    if (options?.signal?.aborted) return;
    this.#listeners.set(type, (this.#listeners.get(type) ?? new Map()).set(listener, options?.once === true));
    options?.signal?.addEventListener('abort', () => this.removeEventListener(type, listener));
  }

  removeEventListener(type: string, listener: Listener): void {
    this.#listeners.get(type)?.delete(listener);
  }

  dispatchEvent(event: Event): boolean {
    event.target = this;
    event.currentTarget = this;
    const listeners = this.#listeners.get(event.type) ?? new Map<Listener, boolean>();
    for (const [listener, once] of [...listeners]) {
      if (stopped.has(event)) break;
      if (once ? !listeners.delete(listener) : !listeners.has(listener)) continue;
      attempt(() => (typeof listener === 'function' ? listener.call(this, event) : listener.handleEvent(event)));
    }
    return !event.defaultPrevented;
  }
}

export class AbortSignal extends EventTarget {
  aborted = false;
  reason: unknown = undefined;
  onabort: ((event: Event) => unknown) | null = null;

  constructor() {
    super();
    this.addEventListener('abort', (event) => this.onabort?.(event));
  }

  get [Symbol.toStringTag](): string {
    return 'AbortSignal';
  }

  static abort(reason?: unknown): AbortSignal {
    const controller = new AbortController();
    controller.abort(reason);
    return controller.signal;
  }

  static timeout(delayMs: number): AbortSignal {
    const controller = new AbortController();
    const abort = (): void => {
      // The stack would hold no line of the program, and is slow to take.
      const { stackTraceLimit } = Error;
      Reflect.set(Error, 'stackTraceLimit', 0);
      const reason = new DOMException('The operation was aborted due to timeout', 'TimeoutError');
      Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
      controller.abort(reason);
    };
    timers.setTimeout(abort, delayMs);
    return controller.signal;
  }

  static any(signals: Iterable<AbortSignal>): AbortSignal {
    const controller = new AbortController();
    for (const signal of signals) {
      if (signal.aborted) controller.abort(signal.reason);
      else signal.addEventListener('abort', () => controller.abort(signal.reason));
    }
    return controller.signal;
  }

  throwIfAborted(): void {
    if (this.aborted) throw this.reason;
  }
}

export class AbortController {
  readonly signal = new AbortSignal();

  abort(reason: unknown = new DOMException('This operation was aborted', 'AbortError')): void {
    if (this.signal.aborted) return;
    Object.assign(this.signal, { aborted: true, reason }).dispatchEvent(new Event('abort'));
  }
}

export class DOMException extends Error {
  constructor(message?: string, name = 'Error') {
    super(message);
    this.name = name;
  }
}

/** What Node's own functions reject with when their signal is aborted. */
export function abortError({ reason }: AbortSignal): Error {
  const error = new Error('The operation was aborted', { cause: reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

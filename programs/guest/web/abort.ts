/** `AbortController` and the classes that go with it, which a bare `vm` context lacks. */

import { timers } from '../node/timers.ts';
import { host } from '../runtime/host.ts';
import { Event, EventTarget } from './events.ts';

export { CustomEvent, Event, EventTarget } from './events.ts';

export interface Abortable {
  readonly signal?: AbortSignal;
}

export class AbortSignal extends EventTarget {
  aborted = false;
  reason: unknown = undefined;
  #onabort: ((event: Event) => unknown) | null | undefined;

  get onabort(): ((event: Event) => unknown) | null {
    return this.#onabort ?? null;
  }

  /** The handler takes its place among the listeners when it is first set. */
  set onabort(handler: ((event: Event) => unknown) | null) {
    if (this.#onabort === undefined) this.addEventListener('abort', (event) => this.#onabort?.(event));
    this.#onabort = handler ?? null;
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
    timers.setTimeout(abort, delayMs).unref();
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
  constructor(message?: string, options: string | { name?: string; cause?: unknown } = 'Error') {
    const { name = 'Error', ...rest } = typeof options === 'object' ? options : { name: options };
    super(message, rest);
    Object.defineProperty(this, 'name', { value: name, writable: true, configurable: true });
  }

  /** The number that stood for the name in old browsers, or 0. */
  get code(): number {
    return new (host.builtin('globalThis').DOMException as typeof globalThis.DOMException)('', this.name).code;
  }
}

/** What Node's own functions reject with when their signal is aborted. */
export function abortError({ reason }: AbortSignal): Error {
  const error = new Error('The operation was aborted', { cause: reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

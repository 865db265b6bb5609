/** The `events` package, with what Node has added since it was taken from Node. */

import type { Callback } from '../runtime/loop.ts';
import { type Abortable, abortError, EventTarget } from '../web/abort.ts';
import { AsyncQueue } from './internal/async-queue.ts';

type Name = string | symbol;

export type EventEmitter = import('node:events').EventEmitter;

const Plain = require('events/events.js');
const capturing = new WeakSet<object>();

/** The package's constructor takes no options. Older code inherits with `EventEmitter.call(this)`, so this is no class. */
export const EventEmitter = function EventEmitter(this: object, options?: { captureRejections?: boolean }): void {
  Plain.init.call(this);
  if (options?.captureRejections) capturing.add(this);
} as unknown as typeof import('node:events').EventEmitter;
Object.defineProperties(EventEmitter, Object.getOwnPropertyDescriptors(Plain));
Plain.prototype.constructor = EventEmitter;

/** Adds listeners, and returns a function that removes them all. */
export function listen(source: EventEmitter | EventTarget, listeners: Record<Name, Callback>): () => void {
  const each = (add: boolean): void => {
    for (const name of Reflect.ownKeys(listeners)) {
      const listener = listeners[name]!;
      if (source instanceof EventTarget)
        source[add ? 'addEventListener' : 'removeEventListener'](`${name as string}`, listener);
      else source[add ? 'on' : 'removeListener'](name, listener);
    }
  };
  each(true);
  return () => each(false);
}

function once(source: EventEmitter | EventTarget, name: Name, { signal }: Abortable = {}): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw abortError(signal);
    const end = (finish: Callback, result: unknown): void => {
      stop();
      finish(result);
    };
    const stop = listen(source, {
      error: (error) => end(reject, error),
      [name]: (...values: unknown[]) => end(resolve, values),
    });
    signal?.addEventListener('abort', () => end(reject, abortError(signal)));
  });
}

function on(source: EventEmitter | EventTarget, name: Name, options: Abortable & { close?: Name[] } = {}): AsyncQueue {
  const stop = listen(source, {
    error: (error) => queue.fail(error),
    ...Object.fromEntries((options.close ?? []).map((last) => [last, () => queue.close()])),
    [name]: (...values: unknown[]) => queue.put(values),
  });
  const queue = new AsyncQueue(stop, options.signal);
  return queue;
}

const errorMonitor = Symbol('events.errorMonitor');
const captureRejectionSymbol = Symbol.for('nodejs.rejection');
const { emit } = EventEmitter.prototype;

EventEmitter.prototype.emit = function (this: EventEmitter, name: Name, ...values: unknown[]): boolean {
  if (name === 'error') emit.call(this, errorMonitor, ...values);
  if (name === 'error' || !capturing.has(this)) return emit.call(this, name, ...values);
  const listeners = this.rawListeners(name);
  const failed = (error: unknown): unknown =>
    Reflect.get(this, captureRejectionSymbol)
      ? Reflect.get(this, captureRejectionSymbol).call(this, error, name, ...values)
      : this.emit('error', error);
  for (const listener of listeners)
    listener.apply(this, values)?.then?.(undefined, (error: unknown) => process.nextTick(failed, error));
  return listeners.length > 0;
};

Object.assign(EventEmitter, {
  EventEmitter,
  once,
  on,
  errorMonitor,
  captureRejectionSymbol,
  setMaxListeners(limit: number, ...sources: Partial<EventEmitter>[]): void {
    for (const source of sources) source.setMaxListeners?.(limit);
  },
  getMaxListeners: (source: Partial<EventEmitter>) => source.getMaxListeners?.() ?? EventEmitter.defaultMaxListeners,
  getEventListeners: (source: Partial<EventEmitter>, name: Name) => source.listeners?.(name) ?? [],
  addAbortListener(signal: AbortSignal, listener: () => void): object {
    if (signal.aborted) queueMicrotask(listener);
    else signal.addEventListener('abort', listener, { once: true });
    return { [Symbol.dispose]: () => signal.removeEventListener('abort', listener) };
  },
});

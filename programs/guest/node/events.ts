/** The `events` module: `EventEmitter`, with the functions that hang on it. */

import { defineLazily } from '../realm/borrow.ts';
import type { Callback } from '../runtime/loop.ts';
import { type Abortable, abortError, EventTarget } from '../web/abort.ts';
import { captureRejectionSymbol, EventEmitter, errorMonitor, type Name } from './emitter.ts';
import { AsyncQueue } from './internal/async-queue.ts';
import { inRange, wrongType } from './internal/errors.ts';

export { EventEmitter };

type Source = EventEmitter | EventTarget;

interface OnOptions extends Abortable {
  readonly close?: Name[];
  readonly highWaterMark?: number;
  readonly lowWaterMark?: number;
}

const kMaxEventTargetListeners = Symbol('events.maxEventTargetListeners');

function checkSource(source: unknown, name = 'emitter'): void {
  if (source instanceof EventTarget || typeof (source as Partial<EventEmitter> | undefined)?.on === 'function') return;
  throw wrongType(name, 'an instance of EventEmitter or EventTarget', source);
}

function checkSignal(signal: unknown, name = 'options.signal'): void {
  if (signal !== undefined && !('aborted' in Object(signal)))
    throw wrongType(name, 'an instance of AbortSignal', signal);
}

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

/** An `EventTarget` gives the event `error` no special meaning. */
function onError(source: Source, listener: Callback): Record<Name, Callback> {
  return source instanceof EventTarget ? {} : { error: listener };
}

function once(source: Source, name: Name, options: Abortable = {}): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (typeof options !== 'object' || options === null) throw wrongType('options', 'of type object', options);
    const { signal } = options;
    checkSource(source);
    checkSignal(signal);
    if (signal?.aborted) throw abortError(signal);
    const end = (finish: Callback, result: unknown): void => {
      stop();
      signal?.removeEventListener('abort', abort);
      finish(result);
    };
    const abort = (): void => end(reject, abortError(signal!));
    const stop = listen(source, {
      ...onError(source, (error) => end(reject, error)),
      [name]: (...values: unknown[]) => end(resolve, values),
    });
    signal?.addEventListener('abort', abort);
  });
}

function on(
  source: Source,
  name: Name,
  { signal, close = [], highWaterMark, lowWaterMark = 1 }: OnOptions = {},
): AsyncQueue {
  checkSource(source);
  checkSignal(signal);
  if (signal?.aborted) throw abortError(signal);
  const stop = listen(source, {
    ...onError(source, (error) => queue.fail(error)),
    ...Object.fromEntries(close.map((last) => [last, () => queue.close()])),
    [name]: (...values: unknown[]) => queue.put(values),
  });
  const queue = new AsyncQueue(stop, signal);
  if (highWaterMark !== undefined) queue.holdBack(source as NodeJS.ReadableStream, highWaterMark, lowWaterMark);
  return queue;
}

Object.assign(EventEmitter, {
  EventEmitter,
  once,
  on,
  errorMonitor,
  captureRejectionSymbol,
  usingDomains: false,
  kMaxEventTargetListeners,
  kMaxEventTargetListenersWarned: Symbol('events.maxEventTargetListenersWarned'),
  listenerCount: (source: EventEmitter, name: Name) =>
    (source.listenerCount ?? EventEmitter.prototype.listenerCount).call(source, name),
  setMaxListeners(limit = EventEmitter.defaultMaxListeners, ...sources: Source[]): void {
    inRange(limit, 'setMaxListeners', 0);
    if (sources.length === 0) EventEmitter.defaultMaxListeners = limit;
    for (const source of sources) {
      checkSource(source, 'eventTargets');
      if (source instanceof EventTarget) Reflect.set(source, kMaxEventTargetListeners, limit);
      else source.setMaxListeners(limit);
    }
  },
  getMaxListeners(source: Source): number {
    checkSource(source);
    if (!(source instanceof EventTarget)) return source.getMaxListeners();
    return Reflect.get(source, kMaxEventTargetListeners) ?? EventEmitter.defaultMaxListeners;
  },
  getEventListeners(source: Source, name: Name): unknown[] {
    checkSource(source);
    return source instanceof EventTarget ? EventTarget.listenersOf(source, String(name)) : source.listeners(name);
  },
  addAbortListener(signal: AbortSignal, listener: () => void): object {
    checkSignal(signal ?? null, 'signal');
    if (typeof listener !== 'function') throw wrongType('listener', 'of type function', listener);
    if (signal.aborted) queueMicrotask(listener);
    else signal.addEventListener('abort', listener, { once: true });
    return { [Symbol.dispose]: () => signal.removeEventListener('abort', listener) };
  },
});
defineLazily(EventEmitter, { EventEmitterAsyncResource: () => require('./async-hooks').EventEmitterAsyncResource });

/** The `events` package, with what Node has added since it was taken from Node. */
import { type Abortable, abortError, EventTarget } from './abort.ts';
import { Channel } from './channel.ts';
import type { Callback } from './loop.ts';

type Name = string | symbol;

export type EventEmitter = import('node:events').EventEmitter;
export const EventEmitter: typeof import('node:events').EventEmitter = require('events/events.js');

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
    const end = (settle: Callback, result: unknown): void => {
      stop();
      settle(result);
    };
    const stop = listen(source, {
      error: (error) => end(reject, error),
      [name]: (...values: unknown[]) => end(resolve, values),
    });
    signal?.addEventListener('abort', () => end(reject, abortError(signal)));
  });
}

function on(source: EventEmitter | EventTarget, name: Name, options: Abortable & { close?: Name[] } = {}): Channel {
  const stop = listen(source, {
    error: (error) => channel.fail(error),
    ...Object.fromEntries((options.close ?? []).map((last) => [last, () => channel.close()])),
    [name]: (...values: unknown[]) => channel.put(values),
  });
  const channel = new Channel(stop, options.signal);
  return channel;
}

Object.assign(EventEmitter, {
  once,
  on,
  errorMonitor: Symbol('events.errorMonitor'),
  captureRejectionSymbol: Symbol.for('nodejs.rejection'),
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

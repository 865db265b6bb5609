import { type Abortable, abortError, EventTarget } from './abort.ts';
import { Channel } from './channel.ts';
import { type Callback, checkCallback } from './loop.ts';

type Name = string | symbol;
type Listener = (...values: never[]) => unknown;

interface Subscription {
  readonly listener: Listener;
  readonly once: boolean;
}

/** Kept outside the emitters, so that one which never ran the constructor works too. */
const tables = new WeakMap<object, Map<Name, readonly Subscription[]>>();

function subscriptions(emitter: object, name: Name): readonly Subscription[] {
  return tables.get(emitter)?.get(name) ?? [];
}

function replace<Emitter extends object>(emitter: Emitter, name: Name, list: readonly Subscription[]): Emitter {
  const table = tables.get(emitter) ?? new Map();
  if (list.length > 0) table.set(name, list);
  else table.delete(name);
  tables.set(emitter, table);
  return emitter;
}

function subscribe<Emitter extends EventEmitter>(emitter: Emitter, name: Name, added: Subscription, first = false) {
  checkCallback(added.listener);
  emitter.emit('newListener', name, added.listener);
  const others = subscriptions(emitter, name);
  return replace(emitter, name, first ? [added, ...others] : [...others, added]);
}

function unsubscribe(emitter: object, name: Name, removed: Subscription | undefined): void {
  const kept = subscriptions(emitter, name).filter((other) => other !== removed);
  replace(emitter, name, kept);
}

export class EventEmitter {
  on(name: Name, listener: Listener): this {
    return subscribe(this, name, { listener, once: false });
  }

  addListener(name: Name, listener: Listener): this {
    return subscribe(this, name, { listener, once: false });
  }

  once(name: Name, listener: Listener): this {
    return subscribe(this, name, { listener, once: true });
  }

  prependListener(name: Name, listener: Listener): this {
    return subscribe(this, name, { listener, once: false }, true);
  }

  prependOnceListener(name: Name, listener: Listener): this {
    return subscribe(this, name, { listener, once: true }, true);
  }

  removeListener(name: Name, listener: Listener): this {
    const latest = subscriptions(this, name).findLast((other) => other.listener === listener);
    unsubscribe(this, name, latest);
    return this;
  }

  off(name: Name, listener: Listener): this {
    return this.removeListener(name, listener);
  }

  removeAllListeners(name?: Name): this {
    if (name !== undefined) return replace(this, name, []);
    tables.delete(this);
    return this;
  }

  emit(name: Name, ...values: unknown[]): boolean {
    const list = subscriptions(this, name);
    if (name === 'error' && list.length === 0) throw values[0];
    for (const subscription of list) {
      if (subscription.once) unsubscribe(this, name, subscription);
      (subscription.listener as Callback).apply(this, values);
    }
    return list.length > 0;
  }

  listeners(name: Name): Listener[] {
    return subscriptions(this, name).map(({ listener }) => listener);
  }

  listenerCount(name: Name): number {
    return subscriptions(this, name).length;
  }

  eventNames(): Name[] {
    return [...(tables.get(this)?.keys() ?? [])];
  }

  // The limit only decides when Node prints a warning.
  setMaxListeners(): this {
    return this;
  }

  getMaxListeners(): number {
    return Number.POSITIVE_INFINITY;
  }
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

export function eventsModule(): object {
  // Older code inherits with `EventEmitter.call(this)`, which a class refuses.
  const callable = new Proxy(EventEmitter, { apply: () => undefined });
  return Object.assign(callable, { EventEmitter: callable, once, on, setMaxListeners() {} });
}

/** `EventEmitter`. Packages read and replace `_events`, so it has Node's layout: a listener, or a list of several. */
import { type Callback, nextTick } from '../runtime/loop.ts';
import { codedError, inRange, quoted, wrongType } from './internal/errors.ts';
import { inspection } from './internal/inspect.ts';

export type Name = string | symbol;
export type EventEmitter = import('node:events').EventEmitter;

/** The wrapper that `once` adds has the program's own function as its `listener`. */
type Listener = Callback & { listener?: Callback };
type Listeners = Listener[] & { warned?: boolean };

const CAPTURES = Symbol('kCapture');
export const errorMonitor = Symbol('events.errorMonitor');
export const captureRejectionSymbol = Symbol.for('nodejs.rejection');

interface Emitter extends EventEmitter {
  _events: Record<Name, Listener | Listeners | undefined> | undefined;
  _eventsCount: number;
  _maxListeners: number | undefined;
  [CAPTURES]: boolean;
}

let defaultMaxListeners = 10;

/** Older code inherits with `EventEmitter.call(this)`, so this is no class. */
export const EventEmitter = function (this: object, options?: object): void {
  Reflect.get(EventEmitter, 'init').call(this, options);
} as unknown as typeof import('node:events').EventEmitter;

function init(this: Emitter, options?: { captureRejections?: boolean }): void {
  if (this._events === undefined || this._events === Object.getPrototypeOf(this)._events) clear(this);
  this._maxListeners ||= undefined;
  this[CAPTURES] = checkFlag('options.captureRejections', options?.captureRejections || prototype[CAPTURES]);
}

function clear(emitter: Emitter): void {
  emitter._events = Object.create(null);
  emitter._eventsCount = 0;
}

function checkFlag(name: string, flag: unknown): boolean {
  if (typeof flag !== 'boolean') throw wrongType(name, 'of type boolean', flag, quoted);
  return flag;
}

function checkListener(listener: unknown): void {
  if (typeof listener !== 'function') throw wrongType('listener', 'of type function', listener, quoted);
}

function listenersOf(emitter: Emitter, name: Name): Listener[] {
  const found = emitter._events?.[name];
  return found === undefined ? [] : typeof found === 'function' ? [found] : found.slice();
}

function add(emitter: Emitter, name: Name, listener: Listener, isFirst: boolean): Emitter {
  checkListener(listener);
  if (emitter._events === undefined) clear(emitter);
  else if (emitter._events.newListener) emitter.emit('newListener', name, listener.listener ?? listener);
  const events = emitter._events!;
  const found = events[name];
  if (found === undefined) {
    events[name] = listener;
    emitter._eventsCount++;
    return emitter;
  }
  const list: Listeners = typeof found === 'function' ? [found] : found;
  events[name] = list;
  if (isFirst) list.unshift(listener);
  else list.push(listener);
  const limit = emitter._maxListeners ?? defaultMaxListeners;
  if (limit > 0 && list.length > limit && !list.warned) {
    list.warned = true;
    const added = `${list.length} ${String(name)} listeners added to [${emitter.constructor?.name}]. MaxListeners is ${limit}`;
    const warning = new Error(
      `Possible EventEmitter memory leak detected. ${added}. Use emitter.setMaxListeners() to increase limit`,
    );
    process.emitWarning(
      Object.assign(warning, { name: 'MaxListenersExceededWarning', emitter, type: name, count: list.length }),
    );
  }
  return emitter;
}

function onlyOnce(emitter: Emitter, name: Name, listener: Callback): Listener {
  checkListener(listener);
  let hasRun = false;
  const wrapper = (...values: unknown[]): unknown => {
    if (hasRun) return undefined;
    hasRun = true;
    emitter.removeListener(name, wrapper);
    return Reflect.apply(listener, emitter, values);
  };
  wrapper.listener = listener;
  return wrapper;
}

function unhandled(error: unknown): unknown {
  if (error instanceof Error) return error;
  let text: string;
  try {
    text = inspection().inspect(error);
  } catch {
    text = String(error);
  }
  return Object.assign(codedError('ERR_UNHANDLED_ERROR', `Unhandled error. (${text})`), { context: error });
}

function call(emitter: Emitter, listener: Listener, name: Name, values: unknown[]): void {
  const result = Reflect.apply(listener, emitter, values);
  if (result !== undefined && result !== null && emitter[CAPTURES]) capture(emitter, result, name, values);
}

function capture(emitter: Emitter, result: Partial<PromiseLike<unknown>>, name: Name, values: unknown[]): void {
  const failed = (error: unknown): void => {
    const own = Reflect.get(emitter, captureRejectionSymbol);
    if (typeof own === 'function') return void own.call(emitter, error, name, ...values);
    // A listener of `error` that rejects in turn would go round for ever.
    emitter[CAPTURES] = false;
    try {
      emitter.emit('error', error);
    } finally {
      emitter[CAPTURES] = true;
    }
  };
  try {
    const { then } = result;
    if (typeof then === 'function') then.call(result, undefined, (error) => nextTick(failed, error));
  } catch (error) {
    emitter.emit('error', error);
  }
}

const prototype = EventEmitter.prototype as Emitter;

const methods = {
  setMaxListeners(limit: number) {
    this._maxListeners = inRange(limit, 'setMaxListeners', 0);
    return this;
  },
  getMaxListeners() {
    return this._maxListeners ?? defaultMaxListeners;
  },
  emit(name: Name, ...values: unknown[]): boolean {
    if (name === 'error') {
      if (this._events?.[errorMonitor]) this.emit(errorMonitor, ...values);
      if (!this._events?.error) throw unhandled(values[0]);
    }
    const found = this._events?.[name];
    if (found === undefined) return false;
    if (typeof found === 'function') call(this, found, name, values);
    else for (const listener of found.slice()) call(this, listener, name, values);
    return true;
  },
  addListener(name: Name, listener: Callback) {
    return add(this, name, listener, false);
  },
  prependListener(name: Name, listener: Callback) {
    return add(this, name, listener, true);
  },
  once(name: Name, listener: Callback) {
    this.on(name, onlyOnce(this, name, listener));
    return this;
  },
  prependOnceListener(name: Name, listener: Callback) {
    this.prependListener(name, onlyOnce(this, name, listener));
    return this;
  },
  removeListener(name: Name, listener: Callback) {
    checkListener(listener);
    const events = this._events;
    const found = events?.[name];
    if (!events || found === undefined) return this;
    const list = typeof found === 'function' ? [found] : found;
    const at = list.findLastIndex((one) => one === listener || one.listener === listener);
    if (at < 0) return this;
    const [removed] = list.splice(at, 1);
    if (list.length === 1) events[name] = list[0];
    else if (list.length === 0 && --this._eventsCount === 0) clear(this);
    else if (list.length === 0) delete events[name];
    if (this._events!.removeListener) this.emit('removeListener', name, removed!.listener ?? listener);
    return this;
  },
  removeAllListeners(...given: [name?: Name]) {
    if (!this._events) return this;
    const isAll = given.length === 0;
    const names = isAll ? Reflect.ownKeys(this._events).filter((name) => name !== 'removeListener') : [given[0]!];
    if (this._events.removeListener) {
      for (const name of isAll ? [...names, 'removeListener'] : names)
        for (const listener of listenersOf(this, name).reverse()) this.removeListener(name, listener);
    } else if (!isAll && this._events[given[0]!] !== undefined) {
      delete this._events[given[0]!];
      this._eventsCount--;
    }
    if (isAll) clear(this);
    return this;
  },
  listeners(name: Name) {
    return listenersOf(this, name).map((one) => one.listener ?? one);
  },
  rawListeners(name: Name) {
    return listenersOf(this, name);
  },
  listenerCount(name: Name, listener?: Callback | null): number {
    const found = this._events?.[name];
    if (listener) return listenersOf(this, name).filter((one) => one === listener || one.listener === listener).length;
    return typeof found === 'function' ? 1 : (found?.length ?? 0);
  },
  eventNames() {
    return this._eventsCount > 0 ? Reflect.ownKeys(this._events!) : [];
  },
} satisfies ThisType<Emitter>;

Object.assign(prototype, { _events: undefined, _eventsCount: 0, _maxListeners: undefined }, methods, {
  on: methods.addListener,
  off: methods.removeListener,
});
Object.defineProperty(prototype, CAPTURES, { value: false, writable: true });
Object.assign(EventEmitter, { init });
Object.defineProperties(EventEmitter, {
  name: { value: 'EventEmitter' },
  defaultMaxListeners: {
    get: () => defaultMaxListeners,
    set(limit: unknown) {
      defaultMaxListeners = inRange(limit, 'defaultMaxListeners', 0);
    },
    enumerable: true,
  },
  captureRejections: {
    get: () => prototype[CAPTURES],
    set(flag: unknown) {
      prototype[CAPTURES] = checkFlag('EventEmitter.captureRejections', flag);
    },
    enumerable: true,
  },
});

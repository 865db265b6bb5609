/** `EventTarget` and its events, which a bare `vm` context lacks. */
import { codedError, quoted, wrongType } from '../node/internal/errors.ts';
import { host } from '../runtime/host.ts';
import { attempt } from '../runtime/loop.ts';

export type Listener = ((event: Event) => unknown) | { handleEvent(event: Event): unknown };

interface EventOptions {
  readonly bubbles?: boolean;
  readonly cancelable?: boolean;
  readonly composed?: boolean;
}

interface ListenerOptions {
  readonly once?: boolean;
  readonly capture?: boolean;
  readonly signal?: EventTarget & { readonly aborted: boolean };
}

interface Registration {
  readonly listener: Listener;
  readonly capture: boolean;
  readonly once: boolean;
}

const PHASES = { NONE: 0, CAPTURING_PHASE: 1, AT_TARGET: 2, BUBBLING_PHASE: 3 };

const stopped = new WeakSet<Event>();

export class Event {
  type: string;
  bubbles: boolean;
  cancelable: boolean;
  readonly composed: boolean;
  readonly timeStamp = host.uptimeMs();
  readonly isTrusted = false;
  target: unknown = null;
  currentTarget: unknown = null;
  defaultPrevented = false;
  cancelBubble = false;

  constructor(...values: [type: string, options?: EventOptions]) {
    const [type, options] = values;
    if (!(0 in values)) throw codedError('ERR_MISSING_ARGS', 'The "type" argument must be specified', TypeError);
    if (options != null && Object(options) !== options) throw wrongType('options', 'of type object', options, quoted);
    this.type = `${type}`;
    this.bubbles = Boolean(options?.bubbles);
    this.cancelable = Boolean(options?.cancelable);
    this.composed = Boolean(options?.composed);
  }

  get srcElement(): unknown {
    return this.target;
  }

  get returnValue(): boolean {
    return !this.defaultPrevented;
  }

  get eventPhase(): number {
    return this.currentTarget ? PHASES.AT_TARGET : PHASES.NONE;
  }

  composedPath(): unknown[] {
    return this.currentTarget ? [this.currentTarget] : [];
  }

  initEvent(type: string, bubbles = false, cancelable = false): void {
    if (!this.currentTarget) Object.assign(this, { type, bubbles, cancelable });
  }

  preventDefault(): void {
    this.defaultPrevented = this.cancelable;
  }

  stopPropagation(): void {
    this.cancelBubble = true;
  }

  stopImmediatePropagation(): void {
    stopped.add(this);
  }
}
Object.assign(Event, PHASES);

export class CustomEvent extends Event {
  readonly detail: unknown;

  constructor(...values: [type: string, options?: EventOptions & { readonly detail?: unknown }]) {
    super(...values);
    this.detail = values[1]?.detail ?? null;
  }
}

export class EventTarget {
  /** The listeners of each type. A list is replaced and never changed, so that a dispatch can go through it in peace. */
  readonly #listeners = new Map<string, readonly Registration[]>();

  /** What `events.getEventListeners` gives. */
  static listenersOf(target: EventTarget, type: string): Listener[] {
    return (target.#listeners.get(type) ?? []).map(({ listener }) => listener);
  }

  addEventListener(type: string, listener: Listener, given?: ListenerOptions | boolean): void {
    const { once = false, capture = false, signal } = optionsOf(given);
    if (signal !== undefined && !(signal instanceof EventTarget && 'aborted' in signal)) {
      throw wrongType('options.signal', 'an instance of AbortSignal', signal, quoted);
    }
    if (listener == null || signal?.aborted) return;
    if (Object(listener) !== listener) throw wrongType('listener', 'an instance of EventListener', listener, quoted);
    const known = this.#listeners.get(`${type}`) ?? [];
    if (known.some((one) => one.listener === listener && one.capture === Boolean(capture))) return;
    this.#listeners.set(`${type}`, [...known, { listener, capture: Boolean(capture), once }]);
    signal?.addEventListener('abort', () => this.removeEventListener(type, listener, capture));
  }

  removeEventListener(type: string, listener: Listener, given?: ListenerOptions | boolean): void {
    const capture = Boolean(optionsOf(given).capture);
    this.#remove(`${type}`, (one) => one.listener === listener && one.capture === capture);
  }

  dispatchEvent(event: Event): boolean {
    if (!(event instanceof Event)) throw wrongType('event', 'an instance of Event', event, quoted);
    const { type } = event;
    if (event.currentTarget) throw codedError('ERR_EVENT_RECURSION', `The event "${type}" is already being dispatched`);
    // A subclass may have getters in place of these fields.
    Reflect.set(event, 'target', this);
    Reflect.set(event, 'currentTarget', this);
    for (const registration of this.#listeners.get(type) ?? []) {
      if (stopped.has(event)) break;
      if (!this.#listeners.get(type)!.includes(registration)) continue;
      const { listener, once } = registration;
      if (once) this.#remove(type, (one) => one === registration);
      attempt(() => (typeof listener === 'function' ? listener.call(this, event) : listener.handleEvent?.(event)));
    }
    Reflect.set(event, 'currentTarget', null);
    return !event.defaultPrevented;
  }

  #remove(type: string, matches: (registration: Registration) => boolean): void {
    const known = this.#listeners.get(type);
    if (known)
      this.#listeners.set(
        type,
        known.filter((one) => !matches(one)),
      );
  }
}

function optionsOf(given: ListenerOptions | boolean | undefined): ListenerOptions {
  return typeof given === 'boolean' ? { capture: given } : (given ?? {});
}

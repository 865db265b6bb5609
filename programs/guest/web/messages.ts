/** `MessageChannel` and `BroadcastChannel`, whose ends are all in the same program. */

import { type Callback, immediates } from '../runtime/loop.ts';
import { Event, EventTarget } from './events.ts';

export class MessageEvent extends Event {
  readonly data: unknown;

  constructor(type: string, options?: { data?: unknown }) {
    super(type);
    this.data = options?.data;
  }
}

const peers = new WeakMap<MessagePort, MessagePort>();

export class MessagePort extends EventTarget {
  readonly #inbox: Event[] = [];
  /** The listener that stands for each one added in the style of an emitter. */
  readonly #adapters = new Map<Callback, (event: Event) => unknown>();
  #isStarted = false;
  #onmessage: Callback | null = null;

  get onmessage(): Callback | null {
    return this.#onmessage;
  }

  set onmessage(listener: Callback | null) {
    if (this.#onmessage) this.removeEventListener('message', this.#onmessage);
    this.#onmessage = listener;
    if (listener) this.addEventListener('message', listener);
  }

  override addEventListener(...values: Parameters<EventTarget['addEventListener']>): void {
    super.addEventListener(...values);
    if (values[0] === 'message') this.start();
  }

  on(type: string, listener: Callback, options?: { once: boolean }): this {
    this.#adapters.set(listener, (event) => listener.call(this, (event as MessageEvent).data));
    this.addEventListener(type, this.#adapters.get(listener)!, options);
    return this;
  }

  once(type: string, listener: Callback): this {
    return this.on(type, listener, { once: true });
  }

  off(type: string, listener: Callback): this {
    this.removeEventListener(type, this.#adapters.get(listener)!);
    return this;
  }

  addListener(type: string, listener: Callback): this {
    return this.on(type, listener);
  }

  removeListener(type: string, listener: Callback): this {
    return this.off(type, listener);
  }

  postMessage(value: unknown, transfer?: Iterable<unknown> | { transfer?: Iterable<unknown> }): void {
    const options = Array.isArray(transfer) ? { transfer } : transfer;
    const event = new MessageEvent('message', { data: structuredClone(value, options as undefined) });
    const peer = peers.get(this);
    if (peer) peer.#receive(event);
  }

  start(): void {
    this.#isStarted = true;
    this.#flush();
  }

  close(): void {
    const peer = peers.get(this);
    for (const port of peer ? [this, peer] : []) {
      peers.delete(port);
      immediates.add(() => port.dispatchEvent(new Event('close')));
    }
  }

  ref(): void {}
  unref(): void {}

  /** Both ends are in one program, so a port never has anything to wait for. */
  hasRef(): boolean {
    return false;
  }

  #receive(event: Event): void {
    this.#inbox.push(event);
    if (this.#isStarted) this.#flush();
  }

  #flush(): void {
    for (const event of this.#inbox.splice(0)) immediates.add(() => this.dispatchEvent(event));
  }
}

export class MessageChannel {
  readonly port1 = new MessagePort();
  readonly port2 = new MessagePort();

  constructor() {
    peers.set(this.port1, this.port2).set(this.port2, this.port1);
  }
}

const openChannels = new Set<BroadcastChannel>();

export class BroadcastChannel extends EventTarget {
  readonly name: string;
  onmessage: ((event: Event) => unknown) | null = null;

  constructor(name: string) {
    super();
    this.name = `${name}`;
    this.addEventListener('message', (event) => this.onmessage?.(event));
    openChannels.add(this);
  }

  postMessage(value: unknown): void {
    if (!openChannels.has(this)) throw new DOMException('BroadcastChannel is closed.', 'InvalidStateError');
    for (const other of openChannels) {
      if (other === this || other.name !== this.name) continue;
      const event = new MessageEvent('message', { data: structuredClone(value) });
      immediates.add(() => openChannels.has(other) && other.dispatchEvent(event));
    }
  }

  close(): void {
    openChannels.delete(this);
  }

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }
}

import { bound, enter, startFollowing, stores, within } from '../runtime/async-context.ts';
import { host } from '../runtime/host.ts';
import type { Callback } from '../runtime/loop.ts';
import { EventEmitter } from './emitter.ts';
import { wrongType } from './internal/errors.ts';

let resourcesMade = 1;

class AsyncLocalStorage {
  /** `disable` replaces this key, which makes all earlier values unreachable. */
  #key = {};

  readonly #defaultValue: unknown;
  readonly #name: string;

  constructor({ defaultValue, name = '' }: { defaultValue?: unknown; name?: unknown } = {}) {
    this.#defaultValue = defaultValue;
    this.#name = `${name}`;
    startFollowing();
  }

  static bind(callback: Callback): Callback {
    return AsyncResource.bind(callback);
  }

  static snapshot(): unknown {
    return bound((callback: Callback, ...values: unknown[]) => callback(...values));
  }

  get name(): string {
    return this.#name;
  }

  getStore(): unknown {
    return stores?.has(this.#key) ? stores.get(this.#key) : this.#defaultValue;
  }

  run(store: unknown, callback: Callback, ...values: unknown[]): unknown {
    return within(new Map(stores).set(this.#key, store), () => callback(...values));
  }

  exit(callback: Callback, ...values: unknown[]): unknown {
    return this.run(undefined, callback, ...values);
  }

  enterWith(store: unknown): void {
    enter(new Map(stores).set(this.#key, store));
  }

  disable(): void {
    this.#key = {};
  }
}

class AsyncResource {
  readonly #stores = stores;
  readonly #id = ++resourcesMade;

  static bind(callback: Callback, _type?: string, self?: unknown): Callback {
    return new AsyncResource().bind(callback, self);
  }

  runInAsyncScope(callback: Callback, self?: unknown, ...values: unknown[]): unknown {
    return within(this.#stores, () => Reflect.apply(callback, self, values));
  }

  bind(callback: Callback, self?: unknown): Callback {
    if (typeof callback !== 'function') throw wrongType('fn', 'of type function', callback);
    const resource = this;
    function inScope(this: unknown, ...values: unknown[]): unknown {
      return resource.runInAsyncScope(callback, self ?? this, ...values);
    }
    return Object.defineProperty(inScope, 'length', { value: callback.length });
  }

  emitDestroy(): this {
    return this;
  }

  asyncId(): number {
    return this.#id;
  }

  triggerAsyncId(): number {
    return 1;
  }
}

/** Its listeners run with the values that the storages had when it was made. */
export class EventEmitterAsyncResource extends EventEmitter {
  readonly #resource = Object.assign(new AsyncResource(), { eventEmitter: this });

  constructor(options?: string | { captureRejections?: boolean }) {
    super(typeof options === 'string' ? undefined : options);
  }

  get asyncResource(): AsyncResource {
    return this.#resource;
  }

  get asyncId(): number {
    return this.#resource.asyncId();
  }

  get triggerAsyncId(): number {
    return this.#resource.triggerAsyncId();
  }

  override emit(name: string | symbol, ...values: unknown[]): boolean {
    return this.#resource.runInAsyncScope(() => super.emit(name, ...values)) as boolean;
  }

  emitDestroy(): void {
    this.#resource.emitDestroy();
  }
}

export const asyncHooks = {
  AsyncLocalStorage,
  AsyncResource,
  executionAsyncId: () => 1,
  triggerAsyncId: () => 0,
  createHook: () => ({
    enable: () => host.refuse('async_hooks.createHook', 'Use AsyncLocalStorage.'),
    disable() {},
  }),
};

import { bound, enter, startFollowing, stores, within } from '../runtime/async-context.ts';
import { host } from '../runtime/host.ts';
import type { Callback } from '../runtime/loop.ts';

let resourcesMade = 1;

class AsyncLocalStorage {
  /** `disable` replaces this key, which makes all earlier values unreachable. */
  #key = {};

  constructor() {
    startFollowing();
  }

  static bind(callback: Callback): Callback {
    return AsyncResource.bind(callback);
  }

  static snapshot(): unknown {
    return bound((callback: Callback, ...values: unknown[]) => callback(...values));
  }

  getStore(): unknown {
    return stores?.get(this.#key);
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
    return within(this.#stores, () => callback.apply(self, values));
  }

  bind(callback: Callback, self?: unknown): Callback {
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

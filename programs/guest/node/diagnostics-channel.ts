/** The `diagnostics_channel` module. Of Node's own modules, `http`, `net` and `dgram` publish to it. */
import type { AsyncLocalStorage } from 'node:async_hooks';
import { attempt, type Callback, checkCallback } from '../runtime/loop.ts';
import { channels } from './internal/channels.ts';
import { wrongType } from './internal/errors.ts';

type Name = string | symbol;
type Subscriber = (message: unknown, name: Name) => void;
type Trace = { result?: unknown; error?: unknown };

const STAGES = ['start', 'end', 'asyncStart', 'asyncEnd', 'error'] as const;
type Stages<Value> = Record<(typeof STAGES)[number], Value>;

class Channel {
  readonly name: Name;
  #subscribers: readonly Subscriber[] = [];
  readonly #stores = new Map<AsyncLocalStorage<unknown>, Callback>();

  constructor(name: Name) {
    this.name = name;
  }

  get hasSubscribers(): boolean {
    return this.#subscribers.length + this.#stores.size > 0;
  }

  subscribe(subscriber: Subscriber): void {
    if (typeof subscriber !== 'function') throw wrongType('subscription', 'of type function', subscriber);
    this.#subscribers = [...this.#subscribers, subscriber];
  }

  unsubscribe(subscriber: Subscriber): boolean {
    const at = this.#subscribers.indexOf(subscriber);
    if (at >= 0) this.#subscribers = this.#subscribers.toSpliced(at, 1);
    return at >= 0;
  }

  publish(message: unknown): void {
    for (const subscriber of this.#subscribers) attempt(() => subscriber(message, this.name));
  }

  bindStore(store: AsyncLocalStorage<unknown>, transform: Callback = (message) => message): void {
    this.#stores.set(store, transform);
  }

  unbindStore(store: AsyncLocalStorage<unknown>): boolean {
    return this.#stores.delete(store);
  }

  runStores(message: unknown, callback: Callback, self?: unknown, ...values: unknown[]): unknown {
    let run = (): unknown => {
      this.publish(message);
      return callback.apply(self, values);
    };
    for (const [store, transform] of this.#stores) {
      const inner = run;
      run = () => store.run(transform(message), inner);
    }
    return run();
  }
}

function channel(name: Name): Channel {
  if (typeof name !== 'string' && typeof name !== 'symbol')
    throw wrongType('channel', 'one of type string or symbol', name);
  if (!channels.has(name)) channels.set(name, new Channel(name));
  return channels.get(name) as Channel;
}

function tracingChannel(source: string | Stages<Channel>): object {
  const stages = Object.fromEntries(
    STAGES.map((stage) => [stage, typeof source === 'string' ? channel(`tracing:${source}:${stage}`) : source[stage]]),
  ) as Stages<Channel>;
  const failed = (trace: Trace, error: unknown): void => stages.error.publish(Object.assign(trace, { error }));
  const started = (trace: Trace, work: () => unknown): unknown =>
    stages.start.runStores(trace, () => {
      try {
        return work();
      } catch (error) {
        failed(trace, error);
        throw error;
      } finally {
        stages.end.publish(trace);
      }
    });
  const resumed = (trace: Trace, work: () => unknown): unknown => {
    try {
      return stages.asyncStart.runStores(trace, work);
    } finally {
      stages.asyncEnd.publish(trace);
    }
  };
  return {
    ...stages,
    get hasSubscribers(): boolean {
      return STAGES.some((stage) => stages[stage].hasSubscribers);
    },
    subscribe(subscribers: Partial<Stages<Subscriber>>): void {
      for (const stage of STAGES) if (subscribers[stage]) stages[stage].subscribe(subscribers[stage]);
    },
    unsubscribe: (subscribers: Partial<Stages<Subscriber>>) =>
      STAGES.map((stage) => !subscribers[stage] || stages[stage].unsubscribe(subscribers[stage])).every(Boolean),
    traceSync: (work: Callback, trace: Trace = {}, self?: unknown, ...values: unknown[]) =>
      started(trace, () => Object.assign(trace, { result: work.apply(self, values) }).result),
    tracePromise: (work: Callback, trace: Trace = {}, self?: unknown, ...values: unknown[]) =>
      started(trace, () =>
        Promise.resolve(work.apply(self, values)).then(
          (result) => resumed(Object.assign(trace, { result }), () => result),
          (error) => {
            failed(trace, error);
            return resumed(trace, () => Promise.reject(error));
          },
        ),
      ),
    traceCallback(work: Callback, position = -1, trace: Trace = {}, self?: unknown, ...values: unknown[]): unknown {
      const callback = values.at(position) as Callback;
      checkCallback(callback);
      function traced(this: unknown, ...results: unknown[]): unknown {
        if (results[0]) failed(trace, results[0]);
        else trace.result = results[1];
        return resumed(trace, () => callback.apply(this, results));
      }
      return started(trace, () => work.apply(self, values.with(position, traced)));
    },
  };
}

export const diagnostics = {
  Channel,
  channel,
  tracingChannel,
  hasSubscribers: (name: Name) => channel(name).hasSubscribers,
  subscribe: (name: Name, subscriber: Subscriber) => channel(name).subscribe(subscriber),
  unsubscribe: (name: Name, subscriber: Subscriber) => channel(name).unsubscribe(subscriber),
};

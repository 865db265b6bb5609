/** Carries the values of `AsyncLocalStorage` from the code that schedules a callback or promise job to that job. */
import { host } from './host.ts';

/** Each storage's value. It is replaced, never changed. */
export type Stores = ReadonlyMap<object, unknown> | undefined;

export let stores: Stores;
const ofPromise = new WeakMap<object, Stores>();

let isFollowing = false;

export function startFollowing(): void {
  isFollowing = true;
  host.followPromises(promiseHooks);
}

/** V8's hooks are shared by all nodes, so a node has them only during its own turns. */
export function followDuring(turn: () => void): void {
  if (isFollowing) host.followPromises(promiseHooks);
  try {
    turn();
  } finally {
    stores = undefined;
    if (isFollowing) host.followPromises(undefined);
  }
}

export function enter(next: Stores): void {
  stores = next;
}

export function within<Result>(next: Stores, work: () => Result): Result {
  const before = stores;
  stores = next;
  try {
    return work();
  } finally {
    stores = before;
  }
}

/** Makes a callback run with the values that the storages have now. */
export function bound<Values extends unknown[], Result>(
  callback: (...values: Values) => Result,
): (...values: Values) => Result {
  const captured = stores;
  return (...values) => within(captured, () => callback(...values));
}

/** Applies `bound` to each of an object's callbacks. */
export function allBound<Callbacks extends object>(callbacks: Callbacks): Callbacks {
  return Object.fromEntries(Object.entries(callbacks).map(([name, callback]) => [name, bound(callback)])) as Callbacks;
}

const promiseHooks = {
  init(promise: object): void {
    if (stores) ofPromise.set(promise, stores);
  },
  before: (promise: object): void => enter(ofPromise.get(promise)),
  after: (): void => enter(undefined),
};

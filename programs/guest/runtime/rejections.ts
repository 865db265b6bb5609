/**
 * Finds unhandled rejections within the turn that made them. Node itself would report them only when the simulator
 * next yields, many trials later, and would keep their contexts alive until then.
 */
import { isHalted } from './halt.ts';
import { Queue } from './queue.ts';

const nativeThen = Promise.prototype.then;

/** This constructor returns its argument, so a subclass puts its private fields on that object. */
const Given = function given(target: object): object {
  return target;
} as unknown as new (
  target: object,
) => object;

/** Marks the promises that the program waits for, and those that watch the others. A WeakSet would be far slower. */
class Attended extends Given {
  readonly #isAttended = true;

  static has(promise: object): boolean {
    return #isAttended in promise && promise.#isAttended;
  }

  static add(promise: object): void {
    if (!(#isAttended in promise)) new Attended(promise);
  }
}

interface Rejection {
  readonly promise: Promise<unknown>;
  readonly reason: unknown;
}

const rejections = new Queue<Rejection>();
/** The promises that the program was told of as unhandled, and those of them that it has handled since. */
let reported: WeakSet<object> | undefined;
const handledLate = new Queue<Promise<unknown>>();
let watching = false;
let isInThen = false;

/**
 * `for await` over a plain list makes a promise for the result, then one for an item that is a thenable, and awaits the
 * first. Nothing shows that it handles the second, except that the first is rejected in the very next job.
 */
const resultOfItem = new WeakMap<object, object>();
let newest: object | undefined;
let secondNewest: object | undefined;
let lastSettled: object | undefined;

function attend(promise: Promise<unknown>): void {
  Attended.add(promise);
  if (reported?.delete(promise)) handledLate.push(promise);
}

export function watchPromises(): void {
  const NativePromise = Promise;
  // `await` calls no `then`, but like `then` it reads the promise's constructor.
  Object.defineProperty(Promise.prototype, 'constructor', {
    get(this: Promise<unknown>) {
      // A mark on a prototype would outlast the process.
      if (!watching && this !== NativePromise.prototype) attend(this);
      return NativePromise;
    },
    set(this: object, value: unknown) {
      Object.defineProperty(this, 'constructor', { value, writable: true, configurable: true });
    },
  });
  // biome-ignore lint/suspicious/noThenProperty: this is the `then` of promises themselves.
  Promise.prototype.then = function then(this: Promise<unknown>, fulfilled, rejected) {
    attend(this);
    isInThen = true;
    try {
      return nativeThen.call(this, local(fulfilled), local(rejected));
    } finally {
      isInThen = false;
    }
  } as typeof nativeThen;
}

export function settled(promise: Promise<unknown>): void {
  lastSettled = promise;
  if (promise === newest) newest = undefined;
  if (Attended.has(promise)) return;
  const note = (reason: unknown): void => {
    // This job comes straight after the one that `for await` would have added.
    if (lastSettled !== resultOfItem.get(promise)) rejections.push({ promise, reason });
  };
  watching = true;
  Attended.add(nativeThen.call(promise, undefined, note));
  watching = false;
}

/** Outside `then`, only `await` makes a promise with a parent. It wraps a thenable in one, and handles that itself. */
export function made(promise: Promise<unknown>, parent: Promise<unknown> | undefined): void {
  if (parent === undefined) {
    secondNewest = newest;
    newest = promise;
    return;
  }
  if (!isInThen) {
    Attended.add(promise);
    if (newest && parent === secondNewest) resultOfItem.set(newest, parent);
  }
  secondNewest = newest = undefined;
}

export function takeHandledLate(): Promise<unknown> | undefined {
  return handledLate.shift();
}

export function takeUnhandledRejection(): Rejection | undefined {
  while (rejections.length > 0) {
    const rejection = rejections.shift()!;
    if (Attended.has(rejection.promise)) continue;
    Attended.add(rejection.promise);
    reported ??= new WeakSet();
    reported.add(rejection.promise);
    return rejection;
  }
  return undefined;
}

/** A job is queued in its callback's context, so a borrowed function, as in `.then(Buffer.from)`, needs a wrapper. */
function local(callback: unknown): ((value: unknown) => unknown) | undefined {
  return typeof callback === 'function' ? (value) => (isHalted ? undefined : callback(value)) : undefined;
}

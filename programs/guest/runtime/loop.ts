/** The program's event loop: `process.nextTick`, promise jobs and `setImmediate`, and errors that nothing caught. */
import { wrongType } from '../node/internal/errors.ts';
import { bound, followDuring } from './async-context.ts';
import { isHalted } from './halt.ts';
import { host } from './host.ts';
import { Queue } from './queue.ts';
import { takeHandledLate, takeUnhandledRejection } from './rejections.ts';

export type Callback = (...values: unknown[]) => unknown;

type Origin = Parameters<typeof host.uncaught>[1];

const ticks = new Queue<() => void>();
export const immediates = new Set<() => void>();
let rescue: (origin: Origin, error: unknown, promise?: Promise<unknown>) => boolean;

/** `listener` says whether the program has dealt with an error that nothing caught. */
export function onUncaught(listener: typeof rescue): void {
  rescue = listener;
}

export function nextTick(callback: Callback, ...values: unknown[]): void {
  checkCallback(callback);
  ticks.push(bound(() => void callback(...values)));
}

export function queueMicrotask(callback: Callback): void {
  checkCallback(callback);
  Promise.resolve().then(() => attempt(callback));
}

export function turn(callback: () => void): void {
  followDuring(() => {
    attempt(callback);
    drainQueues();
  });
}

export function drainQueues(): void {
  for (;;) {
    while (ticks.length > 0 && !isHalted) attempt(ticks.shift()!);
    if (isHalted) return;
    host.drain();
    if (ticks.length > 0) continue;
    const late = takeHandledLate();
    if (late) {
      attempt(() => process.emit('rejectionHandled', late));
      continue;
    }
    const rejection = takeUnhandledRejection();
    if (!rejection) return;
    raise('unhandledRejection', rejection.reason, rejection.promise);
  }
}

export function runImmediates(): boolean {
  if (immediates.size === 0) return false;
  for (const immediate of [...immediates]) if (immediates.delete(immediate)) turn(immediate);
  return immediates.size > 0;
}

export function attempt(callback: () => unknown): void {
  if (isHalted) return;
  try {
    callback();
  } catch (error) {
    raise('uncaughtException', error);
  }
}

export function raise(origin: Origin, error: unknown, promise?: Promise<unknown>): void {
  if (isHalted) return;
  try {
    if (!rescue(origin, error, promise)) host.uncaught(error, origin);
  } catch (second) {
    host.uncaught(second, 'uncaughtException');
  }
}

export function checkCallback(callback: unknown): void {
  if (typeof callback !== 'function') throw wrongType('callback', 'of type function', callback);
}

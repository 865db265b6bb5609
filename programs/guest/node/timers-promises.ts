import { type Abortable, abortError } from '../web/abort.ts';
import { AsyncQueue } from './internal/async-queue.ts';
import { timers } from './timers.ts';

function wait(start: (done: () => void) => { close(): void }, value: unknown, { signal }: Abortable): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw abortError(signal);
    const abort = (): void => {
      timer.close();
      reject(abortError(signal!));
    };
    const timer = start(() => {
      signal?.removeEventListener('abort', abort);
      resolve(value);
    });
    signal?.addEventListener('abort', abort);
  });
}

function setTimeout(delay?: number, value?: unknown, options: Abortable = {}): Promise<unknown> {
  return wait((done) => timers.setTimeout(done, delay), value, options);
}

function setImmediate(value?: unknown, options: Abortable = {}): Promise<unknown> {
  return wait(timers.setImmediate, value, options);
}

async function* setInterval(delay?: number, value?: unknown, { signal }: Abortable = {}): AsyncGenerator<unknown> {
  const timer = timers.setInterval(() => beats.put(value), delay);
  const beats = new AsyncQueue(() => timer.close(), signal);
  yield* beats;
}

export const timerPromises = {
  setTimeout,
  setImmediate,
  setInterval,
  scheduler: {
    wait: (delay?: number, options?: Abortable) => setTimeout(delay, undefined, options),
    yield: () => setImmediate(),
  },
};

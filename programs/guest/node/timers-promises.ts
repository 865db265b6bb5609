import { type Abortable, abortError } from '../web/abort.ts';
import { AsyncQueue } from './internal/async-queue.ts';
import { wrongType } from './internal/errors.ts';
import { timers } from './timers.ts';

interface Options extends Abortable {
  readonly ref?: boolean;
}

interface Handle {
  close(): void;
  unref(): void;
}

function checkOptions(options: Options): void {
  if (typeof options !== 'object' || options === null) throw wrongType('options', 'of type object', options);
  const { signal, ref } = options;
  if (signal !== undefined && !('aborted' in Object(signal)))
    throw wrongType('options.signal', 'an instance of AbortSignal', signal);
  if (ref !== undefined && typeof ref !== 'boolean') throw wrongType('options.ref', 'of type boolean', ref);
}

function wait(start: (done: () => void) => Handle, value: unknown, options: Options): Promise<unknown> {
  return new Promise((resolve, reject) => {
    checkOptions(options);
    const { signal, ref } = options;
    if (signal?.aborted) throw abortError(signal);
    const abort = (): void => {
      timer.close();
      reject(abortError(signal!));
    };
    const timer = start(() => {
      signal?.removeEventListener('abort', abort);
      resolve(value);
    });
    if (ref === false) timer.unref();
    signal?.addEventListener('abort', abort);
  });
}

function setTimeout(delay?: number, value?: unknown, options: Options = {}): Promise<unknown> {
  return wait((done) => timers.setTimeout(done, delay), value, options);
}

function setImmediate(value?: unknown, options: Options = {}): Promise<unknown> {
  return wait(timers.setImmediate, value, options);
}

async function* setInterval(delay?: number, value?: unknown, options: Options = {}): AsyncGenerator<unknown> {
  checkOptions(options);
  const timer = timers.setInterval(() => beats.put(value), delay);
  if (options.ref === false) timer.unref();
  const beats = new AsyncQueue(() => timer.close(), options.signal);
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

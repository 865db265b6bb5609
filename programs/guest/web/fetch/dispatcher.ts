/** Sends a request of `fetch` through a dispatcher that the program gave, in place of the connections of its own. */
import { Readable } from 'node:stream';
import { type Incoming, terminated } from './connection.ts';

export interface Dispatcher {
  dispatch(options: object, handler: object): unknown;
  /** A dispatcher that says this matches on a body as text, and does not stream it. */
  readonly isMockActive?: boolean;
}

export interface Dispatch {
  readonly method: string;
  readonly headers: Record<string, string>;
  readonly body: string | AsyncIterable<Uint8Array> | null;
  readonly signal: AbortSignal;
}

/** Node's `fetch` uses the dispatcher that it finds under this symbol, unless it is given another. */
export function globalDispatcher(): Dispatcher | undefined {
  return Reflect.get(globalThis, Symbol.for('undici.globalDispatcher.1'));
}

export function dispatch(dispatcher: Dispatcher, url: URL, { signal, ...request }: Dispatch): Promise<Incoming> {
  return new Promise((resolve, reject) => {
    let body: Readable | undefined;
    let abortRequest: ((reason: unknown) => void) | undefined;
    const finish = (): void => {
      signal.removeEventListener('abort', abort);
      abortRequest = undefined;
    };
    const fail = (error: unknown): void => {
      finish();
      reject(error);
      body?.destroy((signal.aborted ? signal.reason : terminated(error)) as Error);
    };
    const abort = (): void => {
      abortRequest?.(signal.reason);
      fail(signal.reason);
    };
    signal.addEventListener('abort', abort);
    const handler = {
      onConnect(abortIt: (reason: unknown) => void) {
        if (signal.aborted) abortIt(signal.reason);
        else abortRequest = abortIt;
      },
      onHeaders(statusCode: number, raw: Buffer[], resume: () => void, statusMessage: string) {
        if (statusCode < 200) return true;
        const destroy = (error: Error | null, done: (error: Error | null) => void): void => {
          abortRequest?.(error ?? new DOMException('The operation was aborted.', 'AbortError'));
          done(error);
        };
        // An error waits in the stream for whoever reads it.
        body = new Readable({ highWaterMark: 65536, read: () => resume(), destroy }).on('error', () => {});
        resolve({ head: { statusCode, statusMessage, headers: raw.map((text) => text.toString('latin1')) }, body });
        return true;
      },
      onData: (chunk: Buffer) => body!.push(chunk),
      onComplete() {
        finish();
        body!.push(null);
      },
      onError: fail,
    };
    dispatcher.dispatch(
      { ...request, origin: url.origin, path: url.pathname + url.search, maxRedirections: 0 },
      handler,
    );
  });
}

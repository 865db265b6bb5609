/**
 * Node's `finished`, `pipeline`, `addAbortSignal` and the like follow a web stream through symbols that Node's own web
 * streams have. This file derives those from the fields in which the package keeps a stream's state.
 */
interface Polyfilled {
  _state: string;
  readonly _storedError: unknown;
  readonly _disturbed?: boolean;
  readonly _readableStreamController?: { error(reason: unknown): void };
  readonly _writableStreamController?: { error(reason: unknown): void };
}

const endings = new WeakMap<Polyfilled, { readonly promise: Promise<void> }>();

/** A stream tells only its one reader that it has ended, so the change of its state is watched instead. */
function watchEnding(stream: Polyfilled): Promise<void> {
  return new Promise((resolve, reject) => {
    let state = stream._state;
    const set = (next: string): void => {
      state = next;
      if (state === 'closed') resolve();
      // The error is stored just after the state.
      if (state === 'errored') queueMicrotask(() => reject(stream._storedError));
    };
    set(state);
    Object.defineProperty(stream, '_state', { get: () => state, set });
  });
}

function expose(prototype: object, name: string, get: (stream: Polyfilled) => unknown): void {
  Object.defineProperty(prototype, Symbol.for(`nodejs.${name}`), {
    get(this: Polyfilled) {
      return get(this);
    },
    configurable: true,
  });
}

export function exposeToNodeStreams(readable: object, writable: object): void {
  for (const prototype of [readable, writable]) {
    expose(prototype, 'webstream.isClosedPromise', (stream) => {
      if (!endings.has(stream)) endings.set(stream, { promise: watchEnding(stream) });
      return endings.get(stream);
    });
    expose(prototype, 'webstream.controllerErrorFunction', (stream) => (reason: unknown) => {
      (stream._readableStreamController ?? stream._writableStreamController)!.error(reason);
    });
    expose(prototype, 'stream.errored', (stream) => stream._state === 'errored');
  }
  expose(readable, 'stream.disturbed', (stream) => stream._disturbed);
  expose(readable, 'stream.readable', (stream) => stream._state === 'readable');
  expose(writable, 'stream.writable', (stream) => stream._state === 'writable');
}

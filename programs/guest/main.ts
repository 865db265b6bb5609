/** The entry point of the guest's bundle. It installs Node's globals in a fresh context, and starts the program. */
import { AbortController, AbortSignal, CustomEvent, DOMException, Event, EventTarget } from './abort.ts';
import { virtualDate, virtualPerformance } from './clock.ts';
import { cloner } from './clone.ts';
import { createConsole } from './console.ts';
import { webcrypto } from './crypto.ts';
import { callExport, exported, isLoaded, loaded } from './entry.ts';
import { connect, type Guest, type Host, host, type Wrapped } from './host.ts';
import { queueMicrotask, raise, runImmediates, turn } from './loop.ts';
import { builtin, requireAtRunTime } from './modules.ts';
import { createProcess, type Process } from './process.ts';
import { defineLazily } from './realm.ts';
import { settled, watchPromises } from './rejections.ts';
import { timers } from './timers.ts';

/** Makes the context that it is evaluated in look like Node. */
export function boot(simulator: Host): Guest {
  connect(simulator);
  watchPromises();
  const process = createProcess();
  installGlobals(process);
  return {
    turn,
    runImmediates,
    settled,
    isLoaded,
    exported,
    callExport,
    input: (text) => turn(() => process.stdin.push(text)),
    start: (program, path) => turn(() => start(program, path)),
  };
}

function installGlobals(process: Process): void {
  Object.assign(globalThis, host.globals, timers, {
    global: globalThis,
    process,
    console: createConsole(process),
    Date: virtualDate(),
    performance: virtualPerformance(),
    crypto: webcrypto,
    queueMicrotask,
    structuredClone: cloner(host.globals.structuredClone as typeof structuredClone),
    fetch: (...values: unknown[]) => require('./fetch/fetch').fetch(...values),
    ...{ AbortController, AbortSignal, CustomEvent, DOMException, Event, EventTarget },
  });
  defineLazily(globalThis, {
    Buffer: () => builtin('buffer').Buffer,
    FormData: () => require('./fetch/form-data').FormData,
    Headers: () => require('./fetch/headers').Headers,
    Request: () => require('./fetch/request').Request,
    Response: () => require('./fetch/response').Response,
  });
  const { record, sometimes } = host;
  Object.defineProperty(globalThis, Symbol.for('squall-sim.program'), { value: { record, sometimes } });
  Math.random = () => host.random();
  Atomics.wait = () => host.refuse('Atomics.wait', 'Wait with a timer.');
  Error.prepareStackTrace = (error, frames) =>
    host.ownFrames([Error.prototype.toString.call(error), ...frames].join('\n    at '));
  const { isNativeError, isUint8Array } = host.builtin('util/types') as unknown as typeof import('node:util/types');
  adoptInstances(Error, isNativeError);
  adoptInstances(Uint8Array, isUint8Array);
}

/** Lets `instanceof` accept what borrowed functions make, such as a Buffer or an AssertionError. */
function adoptInstances(kind: object, belongs: (value: unknown) => boolean): void {
  Object.defineProperty(kind, Symbol.hasInstance, {
    value(this: object, value: unknown) {
      return Function.prototype[Symbol.hasInstance].call(this, value) || (this === kind && belongs(value));
    },
  });
}

function start(program: Wrapped, path: string): void {
  const module = { exports: {}, filename: path };
  const require = Object.assign(requireAtRunTime, { main: module });
  const meta = (filename: string): object => ({
    url: new URL(`file://${filename}`).href,
    filename,
    dirname: '/',
    main: filename === path,
  });
  const result = program.call(
    module.exports,
    require,
    module,
    module.exports,
    path,
    '/',
    meta(path),
    meta('/module.js'),
  );
  // A module with top-level await has become an async function.
  if (result instanceof Promise)
    result.then(
      () => loaded(module),
      (error) => raise('uncaughtException', error),
    );
  else loaded(module);
}

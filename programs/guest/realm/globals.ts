/** Node's globals, and the parts of JavaScript itself that would not repeat. What is costly is made on first use. */

import { createConsole } from '../node/console.ts';
import { builtin } from '../node/modules.ts';
import type { Process } from '../node/process.ts';
import { timers } from '../node/timers.ts';
import { host } from '../runtime/host.ts';
import { queueMicrotask } from '../runtime/loop.ts';
import { AbortController, AbortSignal, CustomEvent, DOMException, Event, EventTarget } from '../web/abort.ts';
import { defineLazily } from './borrow.ts';
import { installStackTraces } from './call-sites.ts';
import { virtualDate } from './clock.ts';
import { fixLocale } from './locale.ts';
import { completeGlobal, globalNames } from './surface.ts';

/** The globals that are made on first use, each group with a function that loads the module that exports it. */
const LAZY: [names: readonly string[], load: () => Record<string, unknown>][] = [
  [['Buffer', 'atob', 'btoa'], () => builtin('buffer')],
  [['TextEncoder', 'TextDecoder'], () => require('../web/text')],
  [['URL', 'URLSearchParams'], () => builtin('url')],
  [['MessageChannel', 'MessagePort', 'MessageEvent', 'BroadcastChannel'], () => require('../web/messages')],
  [['Blob', 'File'], () => require('../web/blob')],
  [['structuredClone'], () => require('../web/clone')],
  [['performance'], () => builtin('perf_hooks')],
  [['crypto', 'Crypto', 'CryptoKey', 'SubtleCrypto'], () => require('../web/crypto')],
  [['FormData'], () => require('../web/fetch/form-data')],
  [['Headers'], () => require('../web/fetch/headers')],
  [['Request'], () => require('../web/fetch/request')],
  [['Response'], () => require('../web/fetch/response')],
];

/** The classes of web streams and of performance are too many to list, and are found in their modules. */
function loadGlobal(name: string): unknown {
  const load = LAZY.find(([names]) => names.includes(name))?.[1];
  return (load ? load() : builtin(name.startsWith('Performance') ? 'perf_hooks' : 'stream/web'))[name];
}

export function installGlobals(process: Process): void {
  Object.assign(globalThis, timers, {
    global: globalThis,
    process,
    console: createConsole(process),
    Date: virtualDate(),
    queueMicrotask,
    fetch: (...values: unknown[]) => require('../web/fetch/fetch').fetch(...values),
    AbortController,
    AbortSignal,
    CustomEvent,
    DOMException,
    Event,
    EventTarget,
    WeakRef: Object.defineProperty(StrongRef, 'name', { value: 'WeakRef' }),
    FinalizationRegistry: Object.defineProperty(IdleRegistry, 'name', { value: 'FinalizationRegistry' }),
  });
  Object.defineProperty(globalThis, Symbol.toStringTag, { value: 'global', configurable: true });
  for (const name of ['dispose', 'asyncDispose']) {
    if (!(name in Symbol)) Object.defineProperty(Symbol, name, { value: Symbol.for(`nodejs.${name}`) });
  }
  for (const name of globalNames()) {
    if (name in globalThis) completeGlobal(name, Reflect.get(globalThis, name));
    else defineLazily(globalThis, { [name]: () => completeGlobal(name, loadGlobal(name)) }, false);
  }
  builtin('process');
  builtin('console');
  fixLocale();
  Math.random = () => host.random();
  Atomics.wait = () => host.refuse('Atomics.wait', 'Wait with a timer.');
  // Its promise would be settled by the real event loop.
  Object.assign(Atomics, { waitAsync: () => host.refuse('Atomics.waitAsync', 'Wait with a timer.') });
  installStackTraces();
  compileWebAssemblyAtOnce();
}

/** When garbage is collected differs from run to run, so here it never is. */
class StrongRef {
  readonly #target: object;

  constructor(target: object) {
    this.#target = target;
  }

  deref(): object {
    return this.#target;
  }
}

class IdleRegistry {
  register(): void {}

  unregister(): boolean {
    return false;
  }
}

/** V8's asynchronous forms settle only when the real event loop turns, which it does not during a run. */
function compileWebAssemblyAtOnce(): void {
  const wasm = Reflect.get(globalThis, 'WebAssembly');
  Object.assign(wasm, {
    compile: async (bytes: unknown) => new wasm.Module(bytes),
    async instantiate(source: unknown, imports?: object): Promise<object> {
      if (source instanceof wasm.Module) return new wasm.Instance(source, imports);
      const module = new wasm.Module(source);
      return { module, instance: new wasm.Instance(module, imports) };
    },
    compileStreaming: async (response: Promise<Response>) => wasm.compile(await (await response).arrayBuffer()),
    instantiateStreaming: async (response: Promise<Response>, imports?: object) =>
      wasm.instantiate(await (await response).arrayBuffer(), imports),
  });
}

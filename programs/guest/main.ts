/** The entry point of the guest's bundle. It installs Node's globals in a fresh context, and starts the program. */

import { closeDisk } from './node/fs/disk.ts';
import { feed } from './node/internal/text-input.ts';
import { builtin } from './node/modules.ts';
import { createProcess, identify, readsStdin } from './node/process.ts';
import { emitExit, exitStatus, takeSignal } from './node/process-ending.ts';
import { keepsAlive } from './node/timers.ts';
import { reportDefinitions } from './realm/definitions.ts';
import { installGlobals } from './realm/globals.ts';
import { preload } from './realm/preload.ts';
import { callExport, exported, isLoaded, loaded } from './runtime/entry.ts';
import { halt, isHalted } from './runtime/halt.ts';
import { connect, type Guest, type Host, host, type IdleHost } from './runtime/host.ts';
import { evaluate, setBuiltins } from './runtime/loader.ts';
import { attempt, immediates, queueMicrotask, raise, runImmediates, turn } from './runtime/loop.ts';
import { made, settled, watchPromises } from './runtime/rejections.ts';

export { intrinsics } from './realm/preload.ts';

/** Makes the context that it is evaluated in look like Node. */
export function boot(idleHost: IdleHost, mentions: (word: string) => boolean): Guest {
  const disconnect = (): void => connect(idleHost as Host);
  disconnect();
  setBuiltins(builtin);
  reportDefinitions();
  watchPromises();
  const process = createProcess();
  installGlobals(process);
  const record: Host['record'] = (f, value) => host.record(f, value);
  const sometimes: Host['sometimes'] = (mark) => host.sometimes(mark);
  const always: Host['always'] = (condition, message) => host.always(condition, message);
  Object.defineProperty(globalThis, Symbol.for('squall-sim.program'), { value: { record, sometimes, always } });
  preload(mentions);
  return {
    connect(simulator) {
      connect(simulator);
      identify(process);
      // `RegExp.$1` and its like would tell of the last match of an earlier process.
      /^/.test('');
    },
    disconnect,
    turn,
    runImmediates,
    hasImmediates: () => immediates.size > 0,
    settled,
    isLoaded,
    made,
    halt(reason) {
      halt(reason);
      closeDisk();
    },
    isBusy: () => keepsAlive() || readsStdin(),
    holds: () => [...(keepsAlive() ? ['a timer'] : []), ...(readsStdin() ? ['standard input'] : [])],
    signal: (name) => turn(() => takeSignal(process, name)),
    beforeExit: () => turn(() => process.emit('beforeExit', Number(process.exitCode ?? 0))),
    finish() {
      attempt(() => emitExit(process));
      // Node still runs the promise jobs of the listeners, but no tick.
      if (!isHalted) host.drain();
      return exitStatus();
    },
    finishAfterError() {
      if (process._exiting) return;
      process.exitCode = 1;
      attempt(() => emitExit(process));
    },
    exitStatus,
    exported,
    callExport,
    input: (text) => turn(() => feed(process.stdin, text)),
    start: (path) => turn(() => (host.isModule ? queueMicrotask(() => start(path)) : start(path))),
  };
}

function start(path: string): void {
  const module = { exports: {} };
  const result = evaluate(path, module);
  if (result)
    result.then(
      () => loaded(module),
      (error) => raise('uncaughtException', error),
    );
  else loaded(module);
}

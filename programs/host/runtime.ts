/** The simulator's side of the guest's event loop. */
import { promiseHooks } from 'node:v8';
import type { PromiseHooks, RuntimeHost } from '../guest/runtime/host.ts';
import { WORKING_DIRECTORY } from './layout.ts';
import type { Program } from './program.ts';

let hooks: PromiseHooks | undefined;
let isHooked = false;

export function runtimeHost(program: Program): RuntimeHost {
  return {
    cwd: WORKING_DIRECTORY[program.kind],
    followPromises,
    detach: (buffers) => void structuredClone(undefined, { transfer: [...buffers] }),
  };
}

/** The hooks slow every promise down, so they are installed only once a program needs them. */
function followPromises(next: PromiseHooks | undefined): void {
  hooks = next;
  if (isHooked) return;
  isHooked = true;
  promiseHooks.createHook({
    init: (promise) => hooks?.init(promise),
    before: (promise) => hooks?.before(promise),
    after: () => hooks?.after(),
  });
}

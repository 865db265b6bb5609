/** Keeps the simulator's frames out of stack traces, also where a program formats them itself. */
import { host } from '../runtime/host.ts';

type Prepare = (error: Error, sites: NodeJS.CallSite[]) => unknown;

const standard: Prepare = (error, sites) =>
  host.programStack([Error.prototype.toString.call(error), ...sites].join('\n    at '));

let prepare = standard;
/** The functions that `filtered` has made, which a program saves and puts back. */
let wrappers: WeakSet<Prepare> | undefined;

function filtered(own: Prepare): Prepare {
  if (own === standard || wrappers?.has(own)) return own;
  const wrapper: Prepare = (error, sites) =>
    own.call(
      Error,
      error,
      sites.filter((site) => !host.isSimulatorFile(site.getFileName() ?? '')),
    );
  wrappers ??= new WeakSet();
  wrappers.add(wrapper);
  return wrapper;
}

export function installStackTraces(): void {
  Object.defineProperty(Error, 'prepareStackTrace', {
    get: () => prepare,
    set(this: object, own: unknown) {
      // A subclass inherits this setter, and what it sets has no effect on stack traces.
      if (this !== Error)
        Object.defineProperty(this, 'prepareStackTrace', { value: own, writable: true, configurable: true });
      else prepare = typeof own === 'function' ? filtered(own as Prepare) : standard;
    },
    configurable: true,
  });
}

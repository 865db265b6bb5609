/** Tells the simulator of each object on which a function defines a property, so that it knows where to look for changes. */
import { host } from '../runtime/host.ts';
import type { AnyFunction } from './borrow.ts';

/** Wraps those functions before a package can keep an original. Proxies keep their names, and print as native code. */
export function reportDefinitions(): void {
  const ofArgument: ProxyHandler<AnyFunction> = {
    apply(define, self, values) {
      host.noteDefinition(values[0]);
      return Reflect.apply(define, self, values);
    },
  };
  const ofThis: ProxyHandler<AnyFunction> = {
    apply(define, self, values) {
      host.noteDefinition(self);
      return Reflect.apply(define, self, values);
    },
  };
  wrap(Object, 'defineProperty', ofArgument);
  wrap(Object, 'defineProperties', ofArgument);
  wrap(Reflect, 'defineProperty', ofArgument);
  wrap(Object.prototype, '__defineGetter__', ofThis);
  wrap(Object.prototype, '__defineSetter__', ofThis);
  wrap(Error, 'captureStackTrace', { apply: captureStackTrace });
}

/** The trace leaves out this function, so that its first frame is still the caller's. */
function captureStackTrace(capture: AnyFunction, _self: unknown, [target, above]: unknown[]): void {
  host.noteDefinition(target);
  capture(target, typeof above === 'function' ? above : captureStackTrace);
}

function wrap(owner: object, name: string, handler: ProxyHandler<AnyFunction>): void {
  Reflect.set(owner, name, new Proxy(Reflect.get(owner, name), handler));
}

/** `MIMEType` and `MIMEParams` of `util`, as stand-ins for Node's own. */
import { type AnyFunction, constructReal, copyIn, forward, receiver, standInFor } from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';

const real = host.builtin('util');

export class MIMEParams {
  constructor() {
    constructReal(this, real.MIMEParams, []);
  }
}
forward(MIMEParams.prototype, ['delete', 'get', 'has', 'set', 'toString', 'toJSON']);
standInFor(real.MIMEParams, MIMEParams.prototype);
for (const name of ['entries', 'keys', 'values', Symbol.iterator]) {
  function value(this: object): Iterator<unknown> {
    const params = receiver(this, MIMEParams.prototype);
    return Array.from((Reflect.get(params, name) as AnyFunction).call(params) as Iterable<unknown>, copyIn).values();
  }
  Object.defineProperty(MIMEParams.prototype, name, { value, writable: true, configurable: true });
}

export class MIMEType {
  constructor(text: string) {
    constructReal(this, real.MIMEType, [text]);
  }
}
forward(MIMEType.prototype, ['toString', 'toJSON'], ['type', 'subtype', 'essence', 'params']);

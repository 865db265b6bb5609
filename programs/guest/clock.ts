/** `Date` on the node's virtual clock. */
import { host } from './host.ts';

export function virtualDate(): DateConstructor {
  const NativeDate = Date;
  NativeDate.now = () => host.wallMs();
  const virtual = new Proxy(NativeDate, {
    construct: (target, values, kind) => Reflect.construct(target, values.length > 0 ? values : [host.wallMs()], kind),
    apply: () => new NativeDate(host.wallMs()).toString(),
  });
  NativeDate.prototype.constructor = virtual;
  return virtual;
}

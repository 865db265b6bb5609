/** The `tty` module. Nothing is a terminal, but packages ask the prototype which colours the environment allows. */
import { type AnyFunction, borrowFrom } from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';

const { prototype } = host.builtin('tty').WriteStream as AnyFunction;
const real = borrowFrom(prototype, ['getColorDepth', 'hasColors']) as Record<string, AnyFunction>;

function WriteStream(): never {
  return host.refuse('tty.WriteStream');
}
Object.setPrototypeOf(WriteStream.prototype, require('node:stream').Duplex.prototype);
Object.assign(WriteStream.prototype, {
  getColorDepth: (env: object = process.env) => real.getColorDepth!(env),
  hasColors: (count: number | object = 16, env: object = process.env) =>
    typeof count === 'object' ? real.hasColors!(count) : real.hasColors!(count, env),
});

export const tty = { isatty: () => false, WriteStream };

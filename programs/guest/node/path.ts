/** The `path` module, as on Linux, with the program's working directory. */
import { type AnyFunction, borrow } from '../realm/borrow.ts';

const PURE = 'basename dirname extname format isAbsolute join normalize parse toNamespacedPath sep delimiter'.split(
  ' ',
);
const real = borrow('path/posix', ['resolve', 'relative']) as Record<'resolve' | 'relative', AnyFunction>;
const resolve = (...parts: unknown[]): unknown => real.resolve(process.cwd(), ...parts);

export const posix = {
  ...borrow('path/posix', PURE),
  resolve,
  relative: (from: unknown, to: unknown) => real.relative(resolve(from), resolve(to)),
};
const windows = borrow('path/win32', ['resolve', 'relative']) as typeof real;
const resolveOnWindows = (...parts: unknown[]): unknown => windows.resolve(process.cwd(), ...parts);
export const win32 = {
  ...borrow('path/win32', PURE),
  resolve: resolveOnWindows,
  relative: (from: unknown, to: unknown) => windows.relative(resolveOnWindows(from), resolveOnWindows(to)),
};
for (const flavour of [posix, win32]) Object.assign(flavour, { posix, win32 });

/** Starts a program at its first file. */
import { depth, Module, requireOf } from './commonjs.ts';
import { isLoaded } from './entry.ts';
import { runMainModule } from './es-modules.ts';
import { host } from './host.ts';
import { folderOf, mainPath, setMainPath, toPath } from './link.ts';

export { setBuiltins } from './link.ts';

/** Evaluates the first file, and sets the `exports` of `entry`. The result is a promise if there is top-level await. */
export function evaluate(path: string, entry: { exports: unknown }): Promise<unknown> | undefined {
  setMainPath(path);
  // A new object is quicker to forget than each of the old one's entries.
  Module._cache = Object.create(null);
  if (host.isModule) return runMainModule(path, entry);
  entry.exports = Module._load(path, null, true);
  return undefined;
}

/** Whether the program has only just started, its first file has yet to finish, or a later `require` is under way. */
export function isLoading(): boolean {
  return host.uptimeMs() === 0 || !isLoaded() || depth > 0;
}

export function createRequire(from: unknown = mainPath): (specifier: string) => unknown {
  const path = toPath(from);
  if (!path.startsWith('/')) {
    const message = `The argument 'filename' must be a file URL object, file URL string, or absolute path string. Received '${path}'`;
    throw Object.assign(new TypeError(message), { code: 'ERR_INVALID_ARG_VALUE' });
  }
  const filename = path.endsWith('/') ? `${path}noop.js` : path;
  return requireOf(
    Object.assign(new Module(filename), { filename, paths: Module._nodeModulePaths(folderOf(filename)) }),
  );
}

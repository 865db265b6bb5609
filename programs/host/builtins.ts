/** The parts of the real Node that a hosted program may borrow. */
import { createRequire, isBuiltin } from 'node:module';
import type { Members } from '../guest/runtime/host.ts';

const require = createRequire(import.meta.url);
const modules = new Map<string, Members>();
const functionNames = new Map<string, string[]>();

/** These came after Node 20, and are hidden so that a program that tests for one gets one answer on every version. */
const NEWER =
  /zstd|^(glob(Sync)?|getCallSites?|diff|getSystemErrorMessage|partialDeepStrictEqual|URLPattern|registerHooks|enableCompileCache|flushCompileCache|getCompileCacheDir|stripTypeScriptTypes|findPackageJSON|argon2(Sync)?|isFloat16Array|WebSocket|CloseEvent|MessageEvent)$/i;

export function builtin(name: string): Members {
  if (!modules.has(name)) modules.set(name, require(`node:${name}`));
  return modules.get(name)!;
}

export function listFunctions(name: string): readonly string[] {
  if (!functionNames.has(name)) {
    // Members are read by descriptor, since some getters print a warning that they are deprecated.
    const members = Object.entries(Object.getOwnPropertyDescriptors(builtin(name)));
    functionNames.set(
      name,
      members
        .filter(([member, { value }]) => typeof value === 'function' && !NEWER.test(member))
        .map(([member]) => member),
    );
  }
  return functionNames.get(name)!;
}

export function isNodeModule(name: string): boolean {
  return isBuiltin(`node:${name}`);
}

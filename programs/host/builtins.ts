/** The parts of the real Node that a hosted program may borrow. */
import { createRequire, isBuiltin } from 'node:module';
import type { Members } from '../guest/host.ts';

const require = createRequire(import.meta.url);
const modules = new Map<string, Members>();
const functionNames = new Map<string, string[]>();

/** Synchronous, and touching nothing: a context can share these with the simulator. */
export const SHARED_GLOBALS = { Buffer, TextDecoder, TextEncoder, URL, URLSearchParams, atob, btoa, structuredClone };

export function builtin(name: string): Members {
  if (!modules.has(name)) modules.set(name, require(`node:${name}`));
  return modules.get(name)!;
}

export function functionsOf(name: string): readonly string[] {
  if (!functionNames.has(name)) {
    // By descriptor, since some getters print a warning that they are deprecated.
    const members = Object.entries(Object.getOwnPropertyDescriptors(builtin(name)));
    functionNames.set(
      name,
      members.filter(([, { value }]) => typeof value === 'function').map(([member]) => member),
    );
  }
  return functionNames.get(name)!;
}

export function isNodeModule(name: string): boolean {
  return isBuiltin(`node:${name}`);
}

/** The parts of the real Node that a hosted program may borrow. */
import { createRequire, isBuiltin } from 'node:module';
import type { Members } from '../guest/runtime/host.ts';

const require = createRequire(import.meta.url);
const modules = new Map<string, Members>([['globalThis', { DOMException }]]);

export function builtin(name: string): Members {
  if (!modules.has(name)) modules.set(name, require(`node:${name}`));
  return modules.get(name)!;
}

/** Some failures leave an error in the queue of the thread's OpenSSL, and a later failure would report it as its own. */
export function clearOpenSslErrors(): void {
  try {
    (modules.get('crypto') as typeof import('node:crypto') | undefined)?.createHash('');
  } catch {
    // Making an error of what is in the queue is what empties it.
  }
}

export function isNodeModule(name: string): boolean {
  return isBuiltin(`node:${name}`);
}

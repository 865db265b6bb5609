/** What the program's first file exports, and the calls of its `request` that wait for it to finish loading. */
import type { Members, Result } from './host.ts';

let entry: { exports: unknown } | undefined;
const waiting: (() => void)[] = [];

export function loaded(module: { exports: unknown }): void {
  entry = module;
  for (const call of waiting.splice(0)) call();
}

export function isLoaded(): boolean {
  return entry !== undefined;
}

/** Finds an exported function. It finds none while the module is still loading. */
export function exported(name: string): ((...values: unknown[]) => unknown) | undefined {
  const exports = entry?.exports as Members | undefined;
  for (const owner of [exports, exports?.default as Members | undefined]) {
    const member = owner?.[name];
    if (typeof member === 'function') return member.bind(owner);
  }
  return undefined;
}

/** The argument comes as JSON, so that the program gets objects of its own realm. */
export function callExport(name: string, json: string, done: (result: Result) => void): void {
  const call = (): void => {
    const target = exported(name);
    if (!target) done('missing');
    else
      new Promise((resolve) => resolve(target(JSON.parse(json)))).then(
        (value) => done({ value }),
        (error) => done({ error }),
      );
  };
  if (entry) call();
  else waiting.push(call);
}

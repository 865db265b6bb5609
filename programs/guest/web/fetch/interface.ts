import type { InspectOptions } from 'node:util';

type Inspect = (value: unknown, options: InspectOptions) => string;

/**
 * Makes a class look like one of the web's: `for ... in` finds its members, which libraries that copy a response rely
 * on, and `inspect` shows what `shown` gives.
 */
export function asWebInterface<Instance extends object>(
  { prototype }: { prototype: Instance },
  shown?: (instance: Instance) => object,
): void {
  for (const name of Object.getOwnPropertyNames(prototype)) {
    if (name !== 'constructor') Object.defineProperty(prototype, name, { enumerable: true });
  }
  if (!shown) return;
  function value(this: Instance, _depth: number, options: InspectOptions, inspect: Inspect): string {
    return `${Reflect.get(this, Symbol.toStringTag)} ${inspect(shown!(this), options)}`;
  }
  Object.defineProperty(prototype, Symbol.for('nodejs.util.inspect.custom'), {
    value,
    writable: true,
    configurable: true,
  });
}

export function membersOf(instance: object, names: readonly string[]): object {
  return Object.fromEntries(names.map((name) => [name, Reflect.get(instance, name)]));
}

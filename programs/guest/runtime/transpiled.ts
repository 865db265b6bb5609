/** Runs TypeScript that has `import` and `export` as the CommonJS that `tsc` would make of it. */
import type { Members } from './host.ts';
import type { FileLink } from './link.ts';
import type { Binding, EsFormat, Getter } from './loader-host.ts';

interface Importer {
  readonly exports: unknown;
  require(specifier: string): unknown;
}

export function runTranspiled(module: Importer, format: EsFormat, link: FileLink, body: Iterator<unknown>): void {
  const { requests, imports, locals, reexports, stars } = format.shape;
  const exports = module.exports as Members;
  const required: Members[] = [];
  const add = (name: string, get: Getter): void => {
    const set = (value: unknown): unknown => Object.defineProperty(exports, name, { value, writable: true });
    Object.defineProperty(exports, name, { get, set, enumerable: true, configurable: true });
  };
  const follow = ({ request, name }: Binding): Getter => {
    if (name === 'default')
      return () => (required[request]?.__esModule ? required[request].default : required[request]);
    if (name !== undefined) return () => required[request]?.[name];
    let wrapped: Members | undefined;
    return () => {
      const source = required[request];
      if (!source || source.__esModule || !format.wrapsNamespaces) return source;
      wrapped ??= Object.create(source, { default: { value: source, enumerable: true } }) as Members;
      for (const key of Object.keys(source))
        if (!Object.hasOwn(wrapped, key))
          Object.defineProperty(wrapped, key, { get: () => source[key], enumerable: true });
      return wrapped;
    };
  };
  body.next();
  Object.defineProperty(exports, '__esModule', { value: true });
  for (const [at, name] of locals.entries()) add(name, unsetAsUndefined(link.locals[at]!));
  for (const [name, binding] of reexports) add(name, follow(binding));
  link.setImports(imports.map(follow));
  for (const [at, specifier] of requests.entries()) {
    const source = module.require(specifier) as Members;
    required.push(source);
    for (const name of stars.includes(at) ? Object.keys(source) : []) {
      if (name !== 'default' && !Object.hasOwn(exports, name)) add(name, () => source[name]);
    }
  }
  body.next();
}

/** In a cycle of CommonJS files, an export that has not been set yet is `undefined`. */
function unsetAsUndefined(get: Getter): Getter {
  return () => {
    try {
      return get();
    } catch {
      return undefined;
    }
  };
}

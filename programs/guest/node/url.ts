/** The `url` module. Its classes are stand-ins for Node's own. */
import { resolve } from 'node:path';
import { type AnyFunction, borrow, constructReal, copyIn, forward, original, standInFor } from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';

const real = host.builtin('url');
const INSPECT = Symbol.for('nodejs.util.inspect.custom');
const PARTS = 'href origin protocol username password host hostname port pathname search hash'.split(' ');
const OLD_PARTS = 'protocol slashes auth host port hostname hash search query pathname path href'.split(' ');

/** Prints the real object, so that the text is Node's own. */
function inspect(this: object): string {
  return (host.builtin('util').inspect as AnyFunction)(original(this)) as string;
}

export class URLSearchParams {
  constructor(...values: unknown[]) {
    constructReal(this, real.URLSearchParams, values);
  }

  *entries(): Generator<[string, string]> {
    for (const entry of original(this) as Iterable<unknown>) yield copyIn(entry) as [string, string];
  }

  *keys(): Generator<string> {
    for (const [key] of this.entries()) yield key;
  }

  *values(): Generator<string> {
    for (const [, value] of this.entries()) yield value;
  }

  forEach(callback: AnyFunction, self?: unknown): void {
    for (const [key, value] of this.entries()) callback.call(self, value, key, this);
  }

  [Symbol.iterator](): Generator<[string, string]> {
    return this.entries();
  }
}
forward(URLSearchParams.prototype, ['append', 'delete', 'get', 'getAll', 'has', 'set', 'sort', 'toString'], ['size']);

const parameters = new WeakMap<object, unknown>();

export class URL {
  constructor(...values: unknown[]) {
    constructReal(this, real.URL, values);
  }

  static canParse(...values: unknown[]): boolean {
    return (real.URL as { canParse: AnyFunction }).canParse(...values) as boolean;
  }

  static parse(...values: unknown[]): URL | null {
    return URL.canParse(...values) ? new URL(...values) : null;
  }

  get searchParams(): unknown {
    if (!parameters.has(this)) parameters.set(this, copyIn((original(this) as URL).searchParams));
    return parameters.get(this);
  }
}
forward(URL.prototype, ['toString', 'toJSON'], PARTS);

for (const [name, { prototype }] of Object.entries({ URL, URLSearchParams })) {
  standInFor(real[name], prototype);
  Object.defineProperties(prototype, { [Symbol.toStringTag]: { value: name }, [INSPECT]: { value: inspect } });
}

const old = borrow('url', ['parse', 'format', 'resolve', 'pathToFileURL']) as Record<string, AnyFunction>;

/** What `url.parse` returns. */
class Url {
  constructor() {
    Object.assign(this, Object.fromEntries(OLD_PARTS.map((part) => [part, null])));
  }

  parse(...values: unknown[]): this {
    return Object.assign(this, old.parse!(...values));
  }

  format(): unknown {
    return old.format!(this);
  }

  resolve(relative: string): unknown {
    return old.resolve!(this.format(), relative);
  }
}

export const urlModule = {
  ...borrow('url', ['format', 'resolve', 'domainToASCII', 'domainToUnicode', 'fileURLToPath', 'urlToHttpOptions']),
  URL,
  URLSearchParams,
  Url,
  parse: (url: unknown, ...values: unknown[]) => (url instanceof Url ? url : new Url().parse(url, ...values)),
  pathToFileURL: (path: string) => old.pathToFileURL!(resolve(path) + (/.\/$/.test(path) ? '/' : '')),
};

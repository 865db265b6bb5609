/** The `url` module. Its classes are stand-ins for Node's own. */
import { resolve } from 'node:path';
import {
  type AnyFunction,
  borrow,
  constructReal,
  copyIn,
  forward,
  original,
  receiver,
  standFor,
  standInFor,
} from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';

const real = host.builtin('url');
const INSPECT = Symbol.for('nodejs.util.inspect.custom');
const PARTS = 'href origin protocol username password host hostname port pathname search hash'.split(' ');
const OLD_PARTS = 'protocol slashes auth host port hostname hash search query pathname path href'.split(' ');

/** Prints the real object, so that the text is Node's own. */
function inspect(this: object, depth: number, options?: { breakLength?: number; showHidden?: boolean }): string {
  const { breakLength = 128, showHidden = false } = options ?? {};
  return (host.builtin('util').inspect as AnyFunction)(original(this), { depth, breakLength, showHidden }) as string;
}

export class URLSearchParams {
  constructor(...values: unknown[]) {
    constructReal(this, real.URLSearchParams, values);
  }

  entries(): object {
    return iterate(this, 'entries');
  }

  keys(): object {
    return iterate(this, 'keys');
  }

  values(): object {
    return iterate(this, 'values');
  }

  forEach(callback: AnyFunction, self?: unknown): void {
    for (const [key, value] of this.entries() as Iterable<string[]>) callback.call(self, value, key, this);
  }
}
Object.assign(URLSearchParams.prototype, { [Symbol.iterator]: URLSearchParams.prototype.entries });

class URLSearchParamsIterator {
  get [Symbol.toStringTag](): string {
    return 'URLSearchParams Iterator';
  }
}
Object.setPrototypeOf(URLSearchParamsIterator.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())));
forward(URLSearchParamsIterator.prototype, ['next']);
Object.defineProperty(URLSearchParamsIterator.prototype, INSPECT, { value: inspect });

function iterate(parameters: URLSearchParams, kind: string): object {
  const iterator = (receiver(parameters, URLSearchParams.prototype)[kind] as AnyFunction).call(original(parameters));
  return standFor(new URLSearchParamsIterator(), iterator as object);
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

const old = borrow('url', ['parse', 'format', 'resolve', 'resolveObject', 'pathToFileURL']) as Record<
  string,
  AnyFunction
>;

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
  resolveObject: (from: unknown, to: unknown) => Object.assign(new Url(), old.resolveObject!(old.format!(from), to)),
  parse: (url: unknown, ...values: unknown[]) => (url instanceof Url ? url : new Url().parse(url, ...values)),
  pathToFileURL: (path: string) => old.pathToFileURL!(resolve(path) + (/.\/$/.test(path) ? '/' : '')),
};

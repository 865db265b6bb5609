/** Starts the program's bundle, and serves each `require` that the bundler had to leave for run time. */
import { host, type Members, type Wrapped } from './host.ts';

interface Module {
  exports: unknown;
  readonly filename: string;
  readonly parent?: Module;
}

/** The CommonJS files of the bundle, by path. They must not be evaluated a second time. */
let bundled: Readonly<Record<string, () => unknown>> = {};
const cache: Record<string, Module> = Object.create(null);
let main: Module;
let builtin: (name: string) => Members;

/** Gives the loader Node's modules. It cannot import their table, since `module` and `process` import it. */
export function setBuiltins(lookUp: typeof builtin): void {
  builtin = lookUp;
}

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/')) || '/';
const urlOf = (path: string): string => (builtin('url').pathToFileURL as (path: string) => URL)(path).href;
const toPath = (place: unknown): string =>
  String(place).startsWith('file:') ? decodeURIComponent(new URL(String(place)).pathname) : String(place);

/** Evaluates the program's bundle. The result is a promise if the program has top-level await. */
export function evaluate(program: Wrapped, module: Module): unknown {
  main = module;
  const { exports, filename } = module;
  const other = Object.assign(createMeta('/module.js'), {
    of: createMeta,
    addon,
    setMain(entry: Module): void {
      main = Object.assign(entry, { filename });
    },
    holds(files: typeof bundled): void {
      bundled = files;
    },
  });
  return program.call(
    exports,
    createRequire(),
    module,
    exports,
    filename,
    folderOf(filename),
    createMeta(filename),
    other,
  );
}

function createMeta(filename: string): object {
  return {
    get url(): string {
      return urlOf(filename);
    },
    filename,
    dirname: folderOf(filename),
    main: filename === main.filename,
    resolve: (specifier: string) =>
      specifier.startsWith('.') ? new URL(specifier, urlOf(filename)).href : urlOf(resolve(specifier, filename)),
  };
}

export function createRequire(from?: unknown): (specifier: string) => unknown {
  const parent = from === undefined ? undefined : toPath(from);
  const require = (specifier: string): unknown => {
    const name = String(specifier).replace(/^node:/, '');
    return host.isNodeModule(name) ? builtin(name) : load(resolve(toPath(specifier), parent));
  };
  Object.defineProperty(require, 'main', { get: () => main });
  return Object.assign(require, {
    cache,
    extensions: {},
    resolve: (specifier: string) => (host.isNodeModule(specifier) ? specifier : resolve(specifier, parent)),
  });
}

function resolve(specifier: string, from: string | undefined): string {
  if (host.kind === 'stdio' && /^[./]/.test(specifier)) {
    host.refuse(`a require of "${specifier}" at run time`, 'Import it by a fixed name.');
  }
  const path = host.kind === 'server' && host.resolveFile(specifier, from);
  if (path) return path;
  // Packages try for optional ones, and catch this.
  throw Object.assign(new Error(`Cannot find module '${specifier}'`), { code: 'MODULE_NOT_FOUND' });
}

function load(path: string): unknown {
  if (Object.hasOwn(bundled, path)) return bundled[path]!();
  if (path.endsWith('.node')) return addon(path);
  if (cache[path]) return cache[path].exports;
  const module = { exports: {}, filename: path, parent: main };
  cache[path] = module;
  try {
    host
      .compileFile(path)
      .call(module.exports, createRequire(path), module, module.exports, path, folderOf(path), createMeta(path));
  } catch (error) {
    delete cache[path];
    throw error;
  }
  return module.exports;
}

/** Stands for a native addon. Its members may be read and subclassed, but not called. */
function addon(path: string): unknown {
  const refuse = (): never =>
    host.refuse(`the native addon ${path}`, "Replace its package with one in JavaScript, through program()'s `alias`.");
  return new Proxy(function native() {} as unknown as Members, {
    get: (target, name) =>
      typeof name === 'symbol' || name in target || ['then', '__esModule'].includes(name)
        ? Reflect.get(target, name)
        : addon(path),
    apply: refuse,
    construct: refuse,
  });
}

export const moduleModule = {
  createRequire,
  isBuiltin: (name: string) => host.isNodeModule(name.replace(/^node:/, '')),
  syncBuiltinESMExports() {},
};

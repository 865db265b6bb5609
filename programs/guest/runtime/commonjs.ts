/** `require`. It goes through the members of `Module` that packages replace in order to hook it, as Node's does. */
import { importModule, requireModule, setCommonJs } from './es-modules.ts';
import { host } from './host.ts';
import { compileFile, FileLink, folderOf, isBuiltin, mainPath, requireBuiltin, resolveFile } from './link.ts';
import { runTranspiled } from './transpiled.ts';

interface ResolveOptions {
  readonly paths?: readonly string[];
}

let main: Module | undefined;
/** How many files are being evaluated. */
export let depth = 0;

export class Module {
  static _cache: Record<string, Module> = Object.create(null);
  static _extensions: Record<string, (module: Module, filename: string) => void> = Object.assign(Object.create(null), {
    '.js'(module: Module, filename: string): void {
      if (module._compile === ownCompile) run(module, filename);
      else module._compile(host.readSource(filename), filename);
    },
    '.json': (module: Module, filename: string) => run(module, filename),
    '.node': (_module: Module, filename: string) => openAddon(filename),
  });

  id = '';
  path = '.';
  exports: unknown = {};
  filename: string | null = null;
  loaded = false;
  children: Module[] = [];
  paths: string[] = [];
  #parent: Module | null | undefined;

  constructor(id = '', parent?: Module | null) {
    this.id = id;
    if (id.includes('/')) this.path = folderOf(id);
    this.#parent = parent;
    parent?.children?.push(this);
  }

  get parent(): Module | null | undefined {
    return this.#parent;
  }

  set parent(parent: Module | null | undefined) {
    this.#parent = parent;
  }

  get isPreloading(): boolean {
    return false;
  }

  static _nodeModulePaths(folder: string): string[] {
    const paths: string[] = [];
    for (let at = folder.replace(/\/+$/, ''); at.startsWith('/'); at = at.slice(0, at.lastIndexOf('/'))) {
      if (!at.endsWith('/node_modules')) paths.push(`${at}/node_modules`);
    }
    return [...paths, '/node_modules'];
  }

  static _resolveFilename(
    request: string,
    parent?: Module | null,
    _isMain?: boolean,
    options?: ResolveOptions,
  ): string {
    if (isBuiltin(request)) return request;
    const from = parent?.filename ?? mainPath;
    const places = options?.paths?.map(fileInside) ?? [from];
    for (const place of places) {
      const found = host.resolveFile(request, place, 'require');
      if (typeof found === 'string') return found;
    }
    // A program may have added folders to `module.paths`.
    const added = request.startsWith('.') || options?.paths ? [] : (parent?.paths ?? []);
    for (const folder of added.filter((one) => !one.endsWith('/node_modules'))) {
      const found = host.resolveFile(`${folder}/${request}`, from, 'require');
      if (typeof found === 'string') return found;
    }
    return resolveFile(request, places[0] ?? from, 'require');
  }

  static _load(request: string, parent?: Module | null, isMain = false): unknown {
    if (request.startsWith('node:')) return requireBuiltin(request);
    const filename = Module._resolveFilename(request, parent, isMain);
    const cached = Module._cache[filename];
    if (cached) {
      if (parent?.children && !parent.children.includes(cached)) parent.children.push(cached);
      return cached.exports;
    }
    if (!filename.startsWith('/') && isBuiltin(filename)) return requireBuiltin(filename);
    const module = new Module(filename, parent);
    if (isMain) {
      main = Object.assign(module, { id: '.' });
      Object.assign(process, { mainModule: main });
    }
    Module._cache[filename] = module;
    depth++;
    try {
      module.load(filename);
    } finally {
      depth--;
      if (!module.loaded) {
        delete Module._cache[filename];
        if (parent?.children) parent.children = parent.children.filter((child) => child !== module);
      }
    }
    return module.exports;
  }

  load(filename: string): void {
    this.filename = filename;
    this.paths = Module._nodeModulePaths(folderOf(filename));
    const { _extensions: loaders } = Module;
    (loaders[filename.slice(filename.lastIndexOf('.'))] ?? loaders['.js']!)(this, filename);
    this.loaded = true;
  }

  require(id: string): unknown {
    checkSpecifier(id, 'id');
    return Module._load(id, this, false);
  }

  _compile(content: string, filename: string): unknown {
    return run(this, filename, content);
  }
}

const ownCompile = Module.prototype._compile;
setCommonJs({
  load: (path) => Module._load(path, undefined),
  variablesOf: (path) => commonJsVariables(Object.assign(new Module(path), { filename: path })),
});

function fileInside(folder: string): string {
  return `${folder.startsWith('/') ? '' : `${process.cwd()}/`}${folder}/index.js`;
}

function checkSpecifier(specifier: unknown, name: string): void {
  if (typeof specifier === 'string' && specifier !== '') return;
  const code = specifier === '' ? 'ERR_INVALID_ARG_VALUE' : 'ERR_INVALID_ARG_TYPE';
  throw Object.assign(
    new TypeError(`The "${name}" argument must be a non-empty string. Received ${typeof specifier}`),
    { code },
  );
}

function run(module: Module, filename: string, text?: string): unknown {
  const { format, create } = compileFile(filename, text);
  const link = new FileLink(filename, importModule);
  const variables = commonJsVariables(module, filename);
  if (format.kind === 'commonjs') return Reflect.apply(create(link), module.exports, variables);
  if (format.kind === 'module') module.exports = requireModule(filename);
  else runTranspiled(module, format, link, create(link, ...variables)() as Iterator<unknown>);
  return undefined;
}

/** The values of `exports`, `require`, `module`, `__filename` and `__dirname`. */
function commonJsVariables(module: Module, filename = module.id): unknown[] {
  return [module.exports, requireOf(module), module, filename, folderOf(filename)];
}

export function requireOf(module: Module): (id: string) => unknown {
  // Methods have their names already. The build would give a function its name each time that it is made.
  const { require, resolve, paths } = {
    require(id: string): unknown {
      return module.require(id);
    },
    resolve(request: string, options?: ResolveOptions): string {
      checkSpecifier(request, 'request');
      return Module._resolveFilename(request, module, false, options);
    },
    paths(request: string): string[] | null {
      return isBuiltin(request) ? null : request.startsWith('.') ? [module.path] : [...module.paths];
    },
  };
  const { _extensions: extensions, _cache: cache } = Module;
  return Object.assign(require, { resolve: Object.assign(resolve, { paths }), main, extensions, cache });
}

/** A native addon fails as one that was not built for this machine, so a package can fall back on JavaScript. */
export function openAddon(path: string): never {
  const message = `${path}: cannot open shared object file: No such file or directory`;
  const error = Object.assign(new Error(message), { code: 'ERR_DLOPEN_FAILED' });
  host.noteProbe(error, 'a native addon', path);
  throw error;
}

/** What both kinds of module need: finding and compiling a file, `import()` and `import.meta`. */

import { host, type Members } from './host.ts';
import { type Failure, type Getter, type ImportKind, LINK, type Link, type Loadable } from './loader-host.ts';

/** The modules that Node 20 has only under `node:`. */
const PREFIXED = ['sea', 'test', 'test/reporters'];

export let builtin: (name: string) => Members;
export let mainPath: string;

/** Gives the loader Node's modules. It cannot import their table, since `module` and `process` import it. */
export function setBuiltins(lookUp: typeof builtin): void {
  builtin = lookUp;
}

export function setMainPath(path: string): void {
  mainPath = path;
}

export const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/')) || '/';
export const urlOf = (path: string): string =>
  /^[\w/.@+-]*$/.test(path) ? `file://${path}` : (builtin('url').pathToFileURL as (path: string) => URL)(path).href;
export const toPath = (place: unknown): string =>
  String(place).startsWith('file:') ? decodeURIComponent(new URL(String(place)).pathname) : String(place);

export function isBuiltin(specifier: string): boolean {
  const name = specifier.replace(/^node:/, '');
  if (name === 'sqlite') return false;
  return PREFIXED.includes(name) ? name !== specifier : host.isNodeModule(name);
}

export function requireBuiltin(specifier: string): Members {
  if (isBuiltin(specifier)) return builtin(specifier.replace(/^node:/, ''));
  // Packages try for the modules of later versions, and catch this.
  const error = Object.assign(new Error(`No such built-in module: ${specifier}`), {
    code: 'ERR_UNKNOWN_BUILTIN_MODULE',
  });
  host.noteProbe(error, specifier);
  throw error;
}

export function fail(failure: Failure): never {
  const { code, message } = failure;
  const error = code ? Object.assign(new Error(message), { code }) : new SyntaxError(message);
  host.noteFailure(error, failure);
  throw error;
}

export function resolveFile(specifier: string, from: string, kind: ImportKind): string {
  const found = host.resolveFile(specifier, from, kind);
  if (typeof found === 'string') return found;
  if (host.kind === 'server' && /^\/(?!app\/)/.test(specifier)) {
    const exists = builtin('fs').existsSync as (path: string) => boolean;
    const written = ['', '.js', '.json'].map((ending) => specifier + ending).find((path) => exists(path));
    if (written)
      host.refuse(`a module on the node's own disk, ${written}`, 'Read it with fs, or keep it in the package.');
  }
  return fail(found);
}

export function compileFile(path: string, text?: string): Loadable {
  const compiled = host.compileFile(path, text);
  return 'create' in compiled ? compiled : fail(compiled);
}

export class FileLink implements Link {
  locals: readonly Getter[] = [];
  setImports: (imports: readonly Getter[]) => void = () => {};
  private readonly path: string;
  /** The query and fragment with which the file was imported. */
  private readonly suffix: string;
  private readonly importModule: (specifier: unknown, from: string) => Promise<unknown>;
  private ownMeta: object | undefined;

  constructor(path: string, importModule: FileLink['importModule'], suffix = '') {
    this.importModule = importModule;
    this.path = path;
    this.suffix = suffix;
  }

  load(specifier: unknown): Promise<unknown> {
    return this.importModule(specifier, this.path);
  }

  get meta(): object {
    const { path } = this;
    this.ownMeta ??= Object.assign(Object.create(null), {
      dirname: folderOf(path),
      filename: path,
      main: path === mainPath,
      resolve(specifier: string): string {
        if (isBuiltin(specifier)) return specifier.replace(/^(node:)?/, 'node:');
        const isUrl = /^(\.{0,2}\/|\w+:)/.test(specifier);
        return isUrl ? new URL(specifier, urlOf(path)).href : urlOf(resolveFile(specifier, path, 'import'));
      },
      url: urlOf(path) + this.suffix,
    });
    return this.ownMeta!;
  }

  get Function(): (...texts: string[]) => unknown {
    const link = this;
    return function create(...texts) {
      return Function(LINK, `return ${Function(...texts)}`)(link);
    };
  }

  bind(locals: readonly Getter[], setImports: FileLink['setImports']): void {
    this.locals = locals;
    this.setImports = setImports;
  }

  nameDefault(target: object): void {
    Object.defineProperty(target, 'name', { value: 'default' });
  }

  set constant(_value: unknown) {
    throw new TypeError('Assignment to constant variable.');
  }
}

/** What the guest's loader asks of the simulator, which reads and compiles the program's files. */

/** The name by which a compiled file knows its `Link`. */
export const LINK = '$squall$';

export type ImportKind = 'import' | 'require';

/** Why a file cannot be loaded. One with no `code` is a syntax error. */
export interface Failure {
  readonly message: string;
  readonly code?: string;
  /** Where the user finds the fault. The program is not told, since it is a path of the real machine. */
  readonly place?: string;
}

/** An export of the module at this index of `requests`. Without a name, it is that module's namespace. */
export interface Binding {
  readonly request: number;
  readonly name?: string;
}

/** What an ES module imports and exports. */
export interface ModuleShape {
  readonly requests: readonly string[];
  readonly imports: readonly Binding[];
  /** The names under which it exports its own variables. */
  readonly locals: readonly string[];
  readonly reexports: ReadonlyMap<string, Binding>;
  /** The requests of each `export *`. */
  readonly stars: readonly number[];
  /** Whether it has top-level await. */
  readonly isAsync: boolean;
}

export interface EsFormat {
  /** A `transpiled` file is TypeScript that has a module's syntax, and that `tsc` would turn into CommonJS. */
  readonly kind: 'module' | 'transpiled';
  readonly shape: ModuleShape;
  /** As in the tools that run TypeScript, it also has `require`, and may import a name that is only a type. */
  readonly isLenient?: boolean;
  /** Whether its default import of a CommonJS file that is marked `__esModule` is that file's `default`. */
  readonly unwrapsDefault?: boolean;
  /** Whether its `import *` of a CommonJS file gives an object with a `default`, and not the exports themselves. */
  readonly wrapsNamespaces?: boolean;
}

export type ModuleFormat = { readonly kind: 'commonjs' } | EsFormat;

export type Getter = () => unknown;

/** What compiled code calls in place of the syntax that a function cannot hold. */
export interface Link {
  /** Stands for `import()`. */
  load(specifier: unknown): Promise<unknown>;
  readonly meta: object;
  /** Stands for `Function`, and makes functions that can see this link. */
  readonly Function: (...texts: string[]) => unknown;
  /** Takes a getter for each of `locals`, and a function that takes one for each of `imports`. */
  bind(locals: readonly Getter[], setImports: (imports: readonly Getter[]) => void): void;
  nameDefault(target: object): void;
  /** Stands for an imported name that is assigned to. */
  constant: unknown;
}

/** A file in one context. `create` gives a function for CommonJS, and a generator function for a module. */
export interface Loadable {
  readonly format: ModuleFormat;
  readonly create: (link: Link, ...commonJs: unknown[]) => (...values: unknown[]) => unknown;
}

export interface LoaderHost {
  /** Whether the first file is an ES module, which starts in a promise job. */
  readonly isModule: boolean;
  resolveFile(specifier: string, from: string, kind: ImportKind): string | Failure;
  readSource(path: string): string;
  /** `text` stands in place of what the file holds. */
  compileFile(path: string, text?: string): Loadable | Failure;
  /** Notes that an error is a failure to load, and so is bad input if nothing catches it. */
  noteFailure(error: object, failure: Failure): void;
  /**
   * Notes that the program is given `error` for trying `what`. If nothing catches the error, `what` is refused.
   * `addon` is the path of the native addon, if that is what it tried.
   */
  noteProbe(error: object, what: string, addon?: string): void;
}

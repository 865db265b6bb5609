/** What the guest's loader and event loop ask of the simulator. */

/** A bundle as a function. `entryMeta` and `otherMeta` stand for `import.meta` in its first file and in the rest. */
export type Wrapped = (
  require: unknown,
  module: { exports: unknown },
  exports?: unknown,
  filename?: string,
  dirname?: string,
  entryMeta?: object,
  otherMeta?: object,
) => unknown;

export interface PromiseHooks {
  init(promise: object): void;
  before(promise: object): void;
  after(): void;
}

export interface RuntimeHost {
  readonly cwd: string;
  /** Whether the first file is an ES module, which starts in a promise job. */
  readonly isModule: boolean;
  /** Whether a file may be required by a computed name. */
  readonly loadsFiles: boolean;
  /** The path that a `require` means. Without `from`, it is taken to be in the file that is running. */
  resolveFile(specifier: string, from?: string): string | undefined;
  /** A file that the bundle does not hold, as a CommonJS module. */
  compileFile(path: string): Wrapped;
  /** Calls the hooks for every promise, until they are replaced. */
  followPromises(hooks: PromiseHooks | undefined): void;
  detach(buffers: readonly ArrayBuffer[]): void;
}

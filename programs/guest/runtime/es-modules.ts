/** Links and evaluates ES modules, in the order that the language gives. */
import { host, type Members } from './host.ts';
import { compileFile, FileLink, fail, isBuiltin, requireBuiltin, resolveFile, toPath } from './link.ts';
import type { Binding, EsFormat, Getter, Loadable } from './loader-host.ts';

interface CommonJs {
  load(path: string): unknown;
  /** The values of `exports`, `require`, `module`, `__filename` and `__dirname` for a file. */
  variablesOf(path: string): unknown[];
}

let commonJs: CommonJs;

/** Each kind of module loads the other, so CommonJS hands itself over in place of being imported here. */
export function setCommonJs(loader: CommonJs): void {
  commonJs = loader;
}

type Imported = EsModule | Foreign;

/** The modules by their paths, each with the query that it was imported with. */
const registry = new Map<string, Imported>();

function createNamespace(names: Iterable<string>, getterOf: (name: string) => Getter | undefined): Members {
  const namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } });
  for (const name of [...new Set(names)].sort()) {
    const get = getterOf(name);
    if (get) Object.defineProperty(namespace, name, { get, enumerable: true });
  }
  return Object.preventExtensions(namespace);
}

/** A CommonJS file, a JSON file or one of Node's modules, as an ES module sees it. */
class Foreign {
  exports: Members | undefined;
  private isEvaluated = false;
  private readonly load: () => unknown;
  /** As in Node, an imported name keeps the value that it had once the file had run. */
  private readonly cells = new Map<string, { value: unknown }>();
  private ownNamespace: Members | undefined;

  constructor(load: () => unknown) {
    this.load = load;
  }

  evaluate(): undefined {
    if (this.isEvaluated) return;
    this.exports = this.load() as Members;
    this.isEvaluated = true;
    this.refresh();
  }

  refresh(): void {
    for (const [name, cell] of this.cells) cell.value = this.read(name);
  }

  names(): string[] {
    return ['default', ...(Object(this.exports) === this.exports ? Object.keys(this.exports!) : [])];
  }

  getter(name: string): Getter {
    const cell = this.cells.get(name) ?? { value: this.read(name) };
    this.cells.set(name, cell);
    return () => cell.value;
  }

  namespace(): Members {
    const namespace = this.ownNamespace ?? createNamespace(this.names(), (name) => () => this.read(name));
    if (this.isEvaluated) this.ownNamespace = namespace;
    return namespace;
  }

  private read(name: string): unknown {
    return name === 'default' ? this.exports : this.exports?.[name];
  }
}

class EsModule {
  readonly format: EsFormat;
  readonly path: string;
  /** It settles when a module that waits has run. */
  pending: Promise<unknown> | undefined;
  requested: readonly Imported[] | undefined;
  isLinked = false;
  /** An asynchronous generator can be resumed at once only after this has settled. */
  readonly ready: unknown;
  private isStarted = false;
  private thrown: { error: unknown } | undefined;
  private readonly link: FileLink;
  private readonly body: Iterator<unknown> | AsyncIterator<unknown>;
  private ownNamespace: Members | undefined;

  constructor(path: string, suffix: string, format: EsFormat, create: Loadable['create']) {
    this.path = path;
    this.format = format;
    this.link = new FileLink(path, importModule, suffix);
    const variables = format.isLenient ? commonJs.variablesOf(path) : [];
    this.body = create(this.link, ...variables)() as Iterator<unknown>;
    this.ready = this.body.next();
  }

  bindImports(): void {
    const { shape, isLenient } = this.format;
    const bind = (binding: Binding): Getter => {
      const getter = this.follow(binding, new Set());
      if (getter || isLenient) return getter ?? (() => undefined);
      const message = `The requested module '${shape.requests[binding.request]}' does not provide an export named '${binding.name}'`;
      return fail({ message });
    };
    this.link.setImports(shape.imports.map(bind));
  }

  /** A module does not wait for its siblings, but only for what it imports. */
  evaluate(): Promise<unknown> | undefined {
    if (this.thrown) throw this.thrown.error;
    if (this.isStarted) return this.pending;
    this.isStarted = true;
    try {
      const waits = this.requested!.flatMap((one) => one.evaluate() ?? []);
      const run = (): Promise<unknown> | undefined => {
        const result = this.body.next();
        return this.format.shape.isAsync ? (result as Promise<unknown>) : undefined;
      };
      this.pending = waits.length > 0 ? Promise.all(waits).then(run) : run();
    } catch (error) {
      this.thrown = { error };
      throw error;
    }
    this.pending?.then(
      () => (this.pending = undefined),
      (error) => (this.thrown = { error }),
    );
    return this.pending;
  }

  names(seen = new Set<EsModule>()): string[] {
    if (seen.has(this)) return [];
    seen.add(this);
    const { locals, reexports, stars } = this.format.shape;
    const starred = stars.flatMap((request) => this.requested![request]!.names(seen));
    return [...locals, ...reexports.keys(), ...starred.filter((name) => name !== 'default')];
  }

  /** `seen` has the modules whose `export *` have been searched. */
  getter(name: string, seen = new Set<EsModule>()): Getter | undefined {
    const { locals, reexports, stars } = this.format.shape;
    const own = this.link.locals[locals.indexOf(name)];
    if (own) return own;
    if (reexports.has(name)) return this.follow(reexports.get(name)!, new Set());
    if (name === 'default' || seen.has(this)) return undefined;
    seen.add(this);
    // What a CommonJS file exports is known only once it has run, so each may have the name.
    const guesses: Getter[] = [];
    for (const request of stars) {
      const source = this.requested![request]!;
      const getter = source.getter(name, seen);
      if (getter && source instanceof EsModule && source.declares(name, new Set())) return getter;
      if (getter) guesses.push(getter);
    }
    return guesses.length > 1 ? () => guesses.find((guess) => guess() !== undefined)?.() : guesses[0];
  }

  namespace(): Members {
    this.ownNamespace ??= createNamespace(this.names(), (name) => this.getter(name));
    return this.ownNamespace;
  }

  private declares(name: string, seen: Set<EsModule>): boolean {
    const { locals, reexports, stars } = this.format.shape;
    if (locals.includes(name) || reexports.has(name)) return true;
    seen.add(this);
    const sources = stars.map((request) => this.requested![request]);
    return sources.some((one) => one instanceof EsModule && !seen.has(one) && one.declares(name, seen));
  }

  private follow({ request, name }: Binding, seen: Set<EsModule>): Getter | undefined {
    const source = this.requested![request]!;
    if (name === undefined) return () => source.namespace();
    if (name === 'default' && source instanceof Foreign && this.format.unwrapsDefault) {
      return () => (source.exports?.__esModule ? source.exports.default : source.exports);
    }
    return source.getter(name, seen);
  }
}

function find(specifier: string, from: string): Imported {
  if (specifier.startsWith('node:') || isBuiltin(specifier)) {
    return register(specifier.replace(/^(node:)?/, 'node:'), () => new Foreign(() => requireBuiltin(specifier)));
  }
  if (specifier.startsWith('data:')) host.refuse('an import of a data: URL', 'Put the module in a file.');
  const [, name = specifier, suffix = ''] = /^((?:\.{0,2}\/|file:)[^?#]*)(.*)$/.exec(specifier) ?? [];
  return moduleAt(resolveFile(toPath(name), from, 'import'), suffix);
}

function moduleAt(path: string, suffix = ''): Imported {
  return register(path + suffix, () => {
    const compiled = path.endsWith('.node') ? undefined : compileFile(path);
    if (compiled?.format.kind === 'module') return new EsModule(path, suffix, compiled.format, compiled.create);
    // TypeScript's author wrote an ES module, whatever it is compiled to.
    const isTranspiled = compiled?.format.kind === 'transpiled';
    const load = (): unknown => commonJs.load(path);
    return isTranspiled ? new Transpiled(load) : new Foreign(load);
  });
}

class Transpiled extends Foreign {
  override getter(name: string): Getter {
    return () => this.exports?.[name];
  }
}

function register(key: string, create: () => Imported): Imported {
  if (!registry.has(key)) registry.set(key, create());
  return registry.get(key)!;
}

/** Brings the names that were imported from Node's modules up to date with what a program has put there. */
export function refreshBuiltins(): void {
  for (const [key, module] of registry) if (key.startsWith('node:')) (module as Foreign).refresh();
}

/** Links a module and all that it leads to. Returns those that have top-level await, and had not been linked. */
function link(root: Imported): EsModule[] {
  const graph = new Set(root instanceof EsModule && !root.isLinked ? [root] : []);
  for (const module of graph) {
    module.requested ??= module.format.shape.requests.map((specifier) => find(specifier, module.path));
    for (const one of module.requested) if (one instanceof EsModule && !one.isLinked) graph.add(one);
  }
  for (const module of graph) module.bindImports();
  for (const module of graph) module.isLinked = true;
  return [...graph].filter(({ format }) => format.shape.isAsync);
}

function run(module: Imported): Promise<unknown> | undefined {
  const waiting = link(module);
  if (waiting.length === 0) return module.evaluate();
  return Promise.all(waiting.map(({ ready }) => ready)).then(() => module.evaluate());
}

export async function importModule(specifier: unknown, from: string): Promise<unknown> {
  const name = `${specifier}`;
  // The importer's own code runs to its end first.
  await undefined;
  const module = find(name, from);
  await run(module);
  return module.namespace();
}

/** Runs the first file. The result is a promise if it waits. */
export function runMainModule(path: string, entry: { exports: unknown }): Promise<unknown> | undefined {
  const module = moduleAt(path);
  const finish = (): undefined => {
    entry.exports = module.namespace();
  };
  const pending = run(module);
  return pending ? pending.then(finish) : finish();
}

/** What `require` gives for an ES module. */
export function requireModule(path: string): unknown {
  const module = moduleAt(path);
  link(module);
  const graph = new Set([module]);
  for (const one of graph) {
    if (!(one instanceof EsModule)) continue;
    if (one.format.shape.isAsync) {
      const message = 'require() cannot be used on an ESM graph with top-level await. Use import() instead.';
      throw Object.assign(new Error(message), { code: 'ERR_REQUIRE_ASYNC_MODULE' });
    }
    for (const next of one.requested!) graph.add(next);
  }
  module.evaluate();
  const namespace = module.namespace();
  if ('module.exports' in namespace) return namespace['module.exports'];
  if (!('default' in namespace) || '__esModule' in namespace) return namespace;
  return createNamespace([...module.names(), '__esModule'], (name) =>
    name === '__esModule' ? () => true : module.getter(name),
  );
}

/** A program's files, by the paths that it knows them by. Each is read, resolved and compiled once for all its runs. */
import { readFileSync } from 'node:fs';
import { dirname, extname, join, posix, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { causeOf } from '../../history/input-error.ts';
import type { Failure, ImportKind } from '../guest/runtime/loader-host.ts';
import { findHoisted, HOISTED, type Layout, realPathOf, virtualPathOf, WORKING_DIRECTORY } from '../host/layout.ts';
import { type Compiled, compile, isTypeScript } from './compile.ts';
import { inspection } from './inspection.ts';
import { findPackageFolder, packageOf, readPackageType } from './packages.ts';
import { notFound, Resolver } from './resolver.ts';
import { Projects } from './typescript.ts';

/** `squall-sim/program` has one path, wherever Squall is installed. */
const PUBLIC_PATH = `/usr/lib/node_modules/squall-sim/program${extname(import.meta.url)}`;
const PUBLIC_FILE = fileURLToPath(new URL(`../program/public${extname(import.meta.url)}`, import.meta.url));

/** Maps the name of a package to the real path of a file to import instead. */
export type Alias = Readonly<Record<string, string>>;

export class Sources {
  private readonly layout: Layout;
  private readonly alias: Alias;
  private readonly resolver = new Resolver();
  private readonly projects = new Projects();
  private readonly texts = new Map<string, string>();
  private readonly pathsByUrl = new Map<string, string>();
  private readonly compiled = new Map<string, Compiled | Failure>();
  private readonly resolved: Record<ImportKind, Map<string, Map<string, string | Failure>>> = {
    import: new Map(),
    require: new Map(),
  };
  /** For each installed package, the one that imports it, or `undefined` if the user's own code does. */
  private readonly importers = new Map<string, string | undefined>();

  constructor(layout: Layout, alias: Alias) {
    this.layout = layout;
    this.alias = alias;
  }

  resolve(specifier: string, from: string, kind: ImportKind): string | Failure {
    if (!this.resolved[kind].has(from)) this.resolved[kind].set(from, new Map());
    const known = this.resolved[kind].get(from)!;
    let found = known.get(specifier);
    if (!found) {
      found = this.find(specifier, from, kind);
      if (typeof found !== 'string') found = { ...found, place: relative('.', this.realPath(from) ?? from) };
      known.set(specifier, found);
      if (typeof found === 'string') this.noteImport(packageOf(from), packageOf(found));
    }
    return found;
  }

  text(path: string): string {
    if (!this.texts.has(path)) this.texts.set(path, readFileSync(this.realPath(path)!, 'utf8').replace(/^\uFEFF/, ''));
    return this.texts.get(path)!;
  }

  compile(path: string): Compiled | Failure {
    if (!this.compiled.has(path)) this.compiled.set(path, this.compileAfresh(path));
    return this.compiled.get(path)!;
  }

  /** The file, if it has been compiled. */
  peek(path: string): Compiled | undefined {
    const compiled = this.compiled.get(path);
    return compiled && 'script' in compiled ? compiled : undefined;
  }

  /** The name by which the program knows a script. Under a debugger, V8 calls it by its real file's URL. */
  scriptName(shown: string): string {
    return this.peek(this.pathsByUrl.get(shown) ?? '')?.name ?? shown;
  }

  /** The user's own dependency through which a package came in. That may be the package itself. */
  directDependency(name: string): string {
    const chain = new Set([name]);
    for (const one of chain) chain.add(this.importers.get(one) ?? one);
    return [...chain].at(-1)!;
  }

  /** The real path of each tsconfig.json that has counted so far. */
  configFiles(): string[] {
    return this.projects.files();
  }

  realPath(path: string): string | undefined {
    return path === PUBLIC_PATH ? PUBLIC_FILE : realPathOf(this.layout, path);
  }

  private noteImport(importer: string | undefined, name: string | undefined): void {
    if (name && name !== importer && (!importer || !this.importers.has(name))) this.importers.set(name, importer);
  }

  private find(specifier: string, from: string, kind: ImportKind): string | Failure {
    if (specifier === 'squall-sim/program') return PUBLIC_PATH;
    if (specifier === 'squall-sim') {
      const message =
        'it imports squall-sim, so it is a protocol and no program. A program may import only squall-sim/program';
      return { code: 'ERR_ACCESS_DENIED', message };
    }
    const importer = this.realPath(from) ?? this.fromWorkingDirectory(from);
    // The replacement itself may import what it replaces.
    if (Object.hasOwn(this.alias, specifier) && this.alias[specifier] !== importer) {
      return virtualPathOf(this.layout, this.alias[specifier]!);
    }
    const isTyped = isTypeScript(from);
    // TypeScript that becomes CommonJS is often run by tools that also find a package's ES modules.
    const kinds: ImportKind[] = isTyped && kind === 'require' ? [kind, 'import'] : [kind];
    let failure: Failure | undefined;
    for (const candidate of this.candidates(specifier, from, importer)) {
      for (const one of kinds) {
        const found = this.resolver.resolve(candidate, importer ? dirname(importer) : this.layout.folder, one, isTyped);
        if (typeof found === 'string') return virtualPathOf(this.layout, found);
        if (found.code === 'ERR_PACKAGE_PATH_NOT_EXPORTED') failure = found;
      }
    }
    return failure ?? notFound(specifier, kind);
  }

  private candidates(specifier: string, from: string, importer: string | undefined): readonly string[] {
    const isRelative = /^\.\.?(\/|$)/.test(specifier);
    if (isRelative && this.realPath(from)) return [specifier];
    if (isRelative || specifier.startsWith('/')) {
      const given = posix.resolve(posix.dirname(from), specifier);
      const hoisted = given.startsWith(`${HOISTED}/`) && findHoisted(this.layout);
      const path = hoisted ? hoisted + given.slice(HOISTED.length) : given;
      const real = this.realPath(path) ?? this.fromWorkingDirectory(path);
      // A path of the real machine counts only where the program's text spells it out.
      const isSpelledOut = !isRelative && this.texts.get(from)?.includes(specifier);
      return [...(real ? [real] : []), ...(isSpelledOut ? [specifier] : [])];
    }
    return importer && isTypeScript(from)
      ? [...this.projects.of(importer).candidates(specifier), specifier]
      : [specifier];
  }

  /** The original of a file that the option `files` puts in the working directory. */
  private fromWorkingDirectory(path: string): string | undefined {
    const inside = posix.relative(WORKING_DIRECTORY[this.layout.kind], path);
    const isGiven = this.layout.files.some((one) => `${inside}/`.startsWith(`${one}/`) || one.startsWith(`${inside}.`));
    return isGiven ? join(this.layout.folder, inside) : undefined;
  }

  private compileAfresh(path: string): Compiled | Failure {
    const real = this.realPath(path);
    if (!real) return notFound(path, 'require');
    if (inspection.isDebugging) this.pathsByUrl.set(pathToFileURL(real).href, path);
    try {
      return compile({
        path,
        text: this.text(path),
        realPath: real,
        packageType: readPackageType(findPackageFolder(real)),
        compilerOptions: () => (path === PUBLIC_PATH ? {} : this.projects.of(real).options),
      });
    } catch (error) {
      const { loc } = error as { loc?: { line: number; column: number } };
      const message = causeOf(error).replace(/ \(\d+:\d+\)$/, '');
      return { message, place: `${relative('.', real)}${loc ? `:${loc.line}:${loc.column + 1}` : ''}` };
    }
  }
}

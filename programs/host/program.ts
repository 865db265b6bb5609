/** Makes a user's program ready to run in any number of `vm` contexts. */
import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { Script } from 'node:vm';
import { causeOf, InputError } from '../../history/input-error.ts';
import type { ProgramKind } from '../guest/runtime/host.ts';
import type { ImportKind } from '../guest/runtime/loader-host.ts';
import { findPackageFolder, installFolderOf } from '../loader/packages.ts';
import { type Alias, Sources } from '../loader/sources.ts';
import { isNodeModule } from './builtins.ts';
import { GUEST_SCRIPT, readGuestBundle } from './guest-bundle.ts';
import { ABOVE, type Layout, virtualPathOf } from './layout.ts';
import { describeFailure } from './load-failure.ts';

const SCRIPT_RUNTIME = /^#!.*\b(node|nodejs|tsx|ts-node)\b/;
const NAMED_IN_CALL = /(?:\brequire(?:\.resolve)?|(\.load|\.meta\.resolve))\(\s*(['"`])([^'"`\\\n$]+)\2\s*\)/g;
const IS_CODE = /(\.[cm]?[jt]sx?|\/[^./]+)$/;

export interface Program extends Layout {
  /** The path as the user gave it. */
  readonly path: string;
  /** The path that the program is told it has, which is the same on every machine. */
  readonly virtualPath: string;
  /** The real path of its first file. */
  readonly file: string;
  readonly sources: Sources;
  /** The real folders outside its own that hold the packages which its text names. */
  readonly packageFolders: readonly string[];
  /** Whether it starts as an ES module does, in a promise job. */
  readonly isModule: boolean;
  /** Whether its text has a word, such as the name of a module. */
  readonly mentions: (word: string) => boolean;
  /** The bundle of `programs/guest`, which all programs share. */
  readonly guest: Script;
}

let guest: Script | undefined;

/** Takes a JavaScript or TypeScript program, CommonJS or ES module. */
export async function loadProgram(
  path: string,
  alias: Alias = {},
  kind: ProgramKind = 'server',
  files: readonly string[] = [],
): Promise<Program> {
  if (!existsSync(path)) throw new InputError(`There is no file ${path}. Check the path.`);
  if (statSync(path).isDirectory()) throw new InputError(`${path} is a folder. Name the file that starts the node.`);
  const file = realpathSync(path);
  const layout = { kind, files, folder: kind === 'stdio' ? dirname(file) : findPackageFolder(file) };
  const virtualPath = virtualPathOf(layout, file);
  const sources = new Sources(layout, alias);
  guest ??= new Script(`(function (module) {"use strict";\n${readGuestBundle()}\n})`, {
    filename: GUEST_SCRIPT,
    lineOffset: -1,
  });
  try {
    if (!IS_CODE.test(virtualPath) && !SCRIPT_RUNTIME.test(sources.text(virtualPath))) {
      throw new Error('a node must be a JavaScript or TypeScript program for Node.js.');
    }
    checkImports(sources, virtualPath);
    const named = [...compileAhead(sources, virtualPath)];
    const texts = named.flatMap((one) => textsOf(sources, one));
    const mentioned = new Map<string, boolean>();
    const mentions = (word: string): boolean => {
      const pattern = new RegExp(`\\b${word}\\b`);
      if (!mentioned.has(word))
        mentioned.set(
          word,
          texts.some((text) => pattern.test(text)),
        );
      return mentioned.get(word)!;
    };
    const outside = named.filter((one) => one.includes(`/${ABOVE}/`)).map((one) => sources.realPath(one)!);
    const packageFolders = [...new Set(outside.map((one) => installFolderOf(one) ?? findPackageFolder(one)))];
    const isModule = sources.peek(virtualPath)!.format.kind === 'module';
    return { ...layout, path, file, virtualPath, sources, packageFolders, isModule, mentions, guest };
  } catch (error) {
    throw new InputError(`Cannot load ${path}: ${causeOf(error)}`);
  }
}

/** A file's compiled code, and the names in its `import` statements, which that code no longer has. */
function textsOf(sources: Sources, path: string): string[] {
  const compiled = sources.peek(path);
  return compiled ? [compiled.code, ...('shape' in compiled.format ? compiled.format.shape.requests : [])] : [];
}

const isFile = (specifier: string): boolean => !specifier.startsWith('node:') && !isNodeModule(specifier);

/** The files that a file names, in `import` statements or else in calls. */
function importsOf(sources: Sources, path: string, inCalls: boolean): [specifier: string, kind: ImportKind][] {
  const { format, code } = sources.peek(path)!;
  const kind = format.kind === 'module' ? 'import' : 'require';
  const named: [string, ImportKind][] = inCalls
    ? Array.from(code.matchAll(NAMED_IN_CALL), ([, isImport, , name]) => [name!, isImport ? 'import' : 'require'])
    : ('shape' in format ? format.shape.requests : []).map((name) => [name, kind]);
  return named.filter(([name]) => isFile(name) && !/^(file|data):/.test(name));
}

/** Throws if the first file cannot be loaded, or anything that its `import` statements lead to. */
function checkImports(sources: Sources, entry: string): void {
  const paths = new Set([entry]);
  for (const path of paths) {
    const compiled = sources.compile(path);
    if (!('script' in compiled)) throw new Error(describeFailure(compiled));
    for (const [specifier, kind] of importsOf(sources, path, false)) {
      const found = sources.resolve(specifier, path, kind);
      if (typeof found !== 'string') throw new Error(describeFailure(found));
      if (IS_CODE.test(found)) paths.add(found);
    }
  }
}

/**
 * Compiles every file that the program's text names, so that no step of a run takes that long. As in Node, a file that
 * is absent or broken is an error only if the program gets to it.
 */
function compileAhead(sources: Sources, entry: string): Set<string> {
  const paths = new Set([entry]);
  for (const path of paths) {
    if ((path !== entry && !IS_CODE.test(path)) || !('script' in sources.compile(path))) continue;
    for (const [specifier, kind] of [...importsOf(sources, path, false), ...importsOf(sources, path, true)]) {
      const found = sources.resolve(specifier, path, kind);
      if (typeof found === 'string') paths.add(found);
    }
  }
  return paths;
}

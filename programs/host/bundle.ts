/** Compiles a user's program into a script that can run in any number of `vm` contexts. */
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { isBuiltin, SourceMap } from 'node:module';
import { basename, dirname, extname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { type BuildFailure, build, type Metafile, type Plugin } from 'esbuild';
import { causeOf, InputError } from '../../history/input-error.ts';
import type { ProgramKind } from '../guest/runtime/host.ts';
import { NO_DENO } from './deno.ts';
import { readGuestBundle } from './guest-bundle.ts';
import { findPackageFolder, virtualPathOf } from './layout.ts';
import { ENTRY_META, moduleScopes, OTHER_META } from './sources.ts';

/** The file name in a program's raw stack frames. Users see it in frames of `eval`, so a new name would alter runs. */
export const PROGRAM_SCRIPT = 'maelstrom-program';
export const GUEST_SCRIPT = 'squall-guest';

const PARAMETERS = `require, module, exports, __filename, __dirname, ${ENTRY_META}, ${OTHER_META}`;

/** A program, compiled once for any number of contexts. Each script evaluates to a `Wrapped`. */
export interface Program {
  readonly kind: ProgramKind;
  /** The path as the user gave it. */
  readonly path: string;
  /** The path that the program is told it has, which is the same on every machine. */
  readonly virtualPath: string;
  /** The real path of its first file. */
  readonly file: string;
  /** The real folder of its package, which it sees at `/app`. */
  readonly folder: string;
  readonly alias: Alias;
  /** Whether it starts as an ES module does, in a promise job. */
  readonly isModule: boolean;
  /** Whether its text has a word, such as the name of a module. */
  readonly mentions: (word: string) => boolean;
  readonly script: Script;
  readonly sourceMap: SourceMap;
  /** The bundle of `programs/guest`, which all programs share. */
  readonly guest: Script;
}

/** Maps the name of a package to the path of a file to import instead. */
type Alias = Readonly<Record<string, string>>;

let guest: Script | undefined;

/** Bundles a JavaScript or TypeScript program, CommonJS or ES module, with all that it imports. */
export async function loadProgram(path: string, alias: Alias = {}, kind: ProgramKind = 'server'): Promise<Program> {
  if (!existsSync(path)) throw new InputError(`There is no file ${path}. Check the path.`);
  if (statSync(path).isDirectory()) throw new InputError(`${path} is a folder. Name the file that starts the node.`);
  const file = realpathSync(path);
  const folder = findPackageFolder(file);
  const virtualPath = virtualPathOf({ kind, folder }, file);
  guest ??= wrap(readGuestBundle(), GUEST_SCRIPT, { isStrict: true });
  try {
    const bundled = await bundleWithRetries({ kind, file, folder, alias, format: 'cjs', absent: [] });
    return { kind, path, file, folder, alias, virtualPath, guest, ...bundled };
  } catch (error) {
    throw new InputError(`Cannot load ${path}: ${describeFailure(dirname(file), error)}`);
  }
}

interface Job extends Pick<Program, 'kind' | 'file' | 'folder' | 'alias'> {
  readonly format: 'cjs' | 'esm';
  /** What packages import, but is not installed. As in Node, that is an error only if the import is reached. */
  readonly absent: readonly string[];
}

type Bundled = Pick<Program, 'script' | 'mentions' | 'sourceMap' | 'isModule'>;

function bundleWithRetries(job: Job): Promise<Bundled> {
  return bundle(job).catch((error: BuildFailure) => {
    // Only CommonJS allows all of sloppy mode, and only an ES module allows top-level await.
    if (job.format === 'cjs' && /top-level await/i.test(causeOf(error)))
      return bundleWithRetries({ ...job, format: 'esm' });
    const absent = (error.errors ?? []).flatMap(({ text, location }) => {
      const [, name] = /^Could not resolve "(.+)"$/.exec(text) ?? [];
      const isOptional = location?.file.includes('node_modules/') && /\b(require|import)\s*\(/.test(location.lineText);
      return name && isOptional && !job.absent.includes(name) ? [name] : [];
    });
    if (absent.length === 0) throw error;
    return bundleWithRetries({ ...job, absent: [...job.absent, ...absent] });
  });
}

async function bundle(job: Job): Promise<Bundled> {
  const { file, alias, format, absent } = job;
  const isServer = job.kind === 'server';
  const folder = dirname(file);
  const entry = JSON.stringify(file);
  // Importing the file leaves no `export` in the output, which a function could not hold. Requiring it keeps its
  // "use strict" from spreading to the other files.
  const contents =
    format === 'esm'
      ? `import * as all from ${entry}; module.exports = all; export {}`
      : `module.exports = require(${entry})`;
  const { outputFiles, metafile } = await build({
    bundle: true,
    write: false,
    platform: 'node',
    target: `node${process.versions.node}`,
    logLevel: 'silent',
    format,
    ...(format === 'cjs' && !isServer ? { entryPoints: [file] } : { stdin: { contents, resolveDir: folder } }),
    // Node knows no "module" condition.
    ...(isServer && { conditions: [] }),
    absWorkingDir: folder,
    outfile: 'bundle.js',
    sourcemap: 'external',
    sourcesContent: false,
    metafile: true,
    // Programs dispatch on the names of classes, which the bundler would change.
    keepNames: true,
    ignoreAnnotations: true,
    loader: { '': 'js' },
    supported: { 'dynamic-import': false },
    define: { 'import.meta': ENTRY_META },
    plugins: [aliases(alias), squallImports, builtinsByRequire, leaveOut(absent), moduleScopes(job)],
  });
  const [map, code] = ['.map', '.js'].map((ending) => outputFiles.find(({ path }) => path.endsWith(ending))!.text);
  const formats = Object.entries(metafile.inputs).flatMap(([name, input]) =>
    /^(builtin:|squall-sim:|<stdin>)/.test(name) ? [] : [input.format],
  );
  const isStrict = format === 'esm' ? !formats.includes('cjs') : formats.includes('esm') && !formats.includes('cjs');
  const prelude = isServer ? registerFiles(code!, metafile, (name) => virtualPathOf(job, resolve(folder, name))) : '';
  return {
    script: wrap(code!, PROGRAM_SCRIPT, { isStrict, isAsync: format === 'esm', prelude }),
    mentions: (word) => new RegExp(`\\b${word}\\b`).test(code!),
    sourceMap: new SourceMap(JSON.parse(map!)),
    isModule: isServer && (format === 'esm' || metafile.inputs[basename(file)]?.format === 'esm'),
  };
}

/** Makes code that tells the guest how to evaluate each CommonJS file, for a `require` by a computed name. */
export function registerFiles(code: string, metafile: Metafile, virtualPath: (name: string) => string): string {
  const files = [...code.matchAll(/^var (\S+) = __commonJS\(\{\n\s*"([^"\\:]+)"\(/gm)];
  const found = new Set(files.map(([, , name]) => name));
  for (const [name, { bytesInOutput }] of Object.entries(metafile.outputs['bundle.js']!.inputs)) {
    // The pattern is meant to skip a name that the bundler escapes or leaves unquoted, or that has a namespace.
    const isPlain = /^[\w@./-]+$/.test(name) && /\W/.test(name);
    if (!isPlain || bytesInOutput === 0 || metafile.inputs[name]!.format !== 'cjs' || found.has(name)) continue;
    throw new Error(`Squall cannot find ${name} in esbuild's output. Install the version of esbuild that it pins.`);
  }
  const entries = files.map(([, evaluate, name]) => `${JSON.stringify(virtualPath(name!))}: () => ${evaluate}()`);
  return `${OTHER_META}.holds({ ${entries.join(', ')} });`;
}

function leaveOut(absent: readonly string[]): Plugin {
  return {
    name: 'absent',
    setup(bundler) {
      if (absent.length === 0) return;
      bundler.onResolve({ filter: /^/ }, ({ path, kind }) =>
        kind !== 'import-statement' && absent.includes(path) ? { external: true } : undefined,
      );
    },
  };
}

function wrap(code: string, filename: string, { isStrict = false, isAsync = false, prelude = '' }): Script {
  // The inner function lets the program declare a `require` or `__dirname` of its own.
  const head = `(function (${PARAMETERS}) { return (${isAsync ? 'async ' : ''}function () {${isStrict ? '"use strict";' : ''}`;
  return new Script(`${head}${prelude}\n${code.replace(/^#!/, '//')}\n}).call(this); })`, { filename, lineOffset: -1 });
}

function aliases(alias: Alias): Plugin {
  return {
    name: 'aliases',
    setup(bundler) {
      for (const [name, target] of Object.entries(alias)) {
        const filter = new RegExp(`^${name.replace(/[^\w]/g, (sign) => `[${sign}]`)}$`);
        // The replacement itself may import what it replaces.
        const path = realpathSync(target);
        bundler.onResolve({ filter }, ({ importer }) => (importer === path ? undefined : { path }));
      }
    },
  };
}

/** Bundles `squall-sim/program`, and refuses `squall-sim` itself, which only a protocol may import. */
const squallImports: Plugin = {
  name: 'protocols',
  setup(bundler) {
    const text =
      'it imports squall-sim, so it is a protocol and no Maelstrom node. Leave out --maelstrom and --workload. A program may import only squall-sim/program';
    const own = fileURLToPath(new URL(`../program/public${extname(import.meta.url)}`, import.meta.url));
    bundler.onResolve({ filter: /^squall-sim\/program$/ }, () => ({ path: 'program', namespace: 'squall-sim' }));
    bundler.onLoad({ filter: /^/, namespace: 'squall-sim' }, () => ({ contents: readFileSync(own), loader: 'ts' }));
    bundler.onResolve({ filter: /^squall-sim$/ }, () => ({ errors: [{ text }] }));
  },
};

/** Turns each import of one of Node's modules into a call of the `require` that the context provides. */
const builtinsByRequire: Plugin = {
  name: 'builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^[\w:/]+$/ }, ({ path, namespace }) => {
      if (namespace === 'builtin') return { external: true };
      return isBuiltin(path) || path.startsWith('node:') ? { path, namespace: 'builtin' } : undefined;
    });
    bundler.onLoad({ filter: /^/, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)})`,
    }));
  },
};

function describeFailure(folder: string, error: unknown): string {
  const [first] = (error as Partial<BuildFailure>).errors ?? [];
  if (!first) return causeOf(error).split('\n')[0]!;
  const { text, location } = first;
  if (text.startsWith('No loader') && !location)
    return 'a node must be a JavaScript or TypeScript program for Node.js.';
  const place = location
    ? `${relative('.', resolve(folder, location.file))}:${location.line}:${location.column + 1}: `
    : '';
  if (/^Could not resolve "(jsr|npm):/.test(text)) return `${place}${text}. ${NO_DENO}`;
  const advice = text.startsWith('Could not resolve') ? ' Check the path, or install the package.' : '';
  return `${place}${text}.${advice}`;
}

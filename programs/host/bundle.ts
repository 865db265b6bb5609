/** Compiles a user's program, and the guest's runtime, into scripts that can run in any number of `vm` contexts. */
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { isBuiltin, SourceMap } from 'node:module';
import { basename, dirname, extname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { type BuildFailure, type BuildOptions, build, type Plugin, transform } from 'esbuild';
import { causeOf, InputError } from '../../history/input-error.ts';
import { bundleGuest } from './bundle-guest.ts';

/** The name by which stack frames of a program are known. */
export const PROGRAM_SCRIPT = 'maelstrom-program';

/** These names replace `import.meta`. Each has the same length as it, so the columns of the source map stay right. */
const ENTRY_META = '__entryMeta';
const OTHER_META = '__otherMeta';
const PARAMETERS = `require, module, exports, __filename, __dirname, ${ENTRY_META}, ${OTHER_META}`;

/** A Maelstrom node, compiled once for any number of contexts. Each script evaluates to a `Wrapped`. */
export interface Program {
  /** As the user gave it. */
  readonly path: string;
  /** Where the program is told that it lies: the same on every machine. */
  readonly virtualPath: string;
  readonly script: Script;
  readonly sourceMap: SourceMap;
  /** The `guest` folder. */
  readonly guest: Script;
}

const COMMON = {
  bundle: true,
  write: false,
  platform: 'node',
  target: `node${process.versions.node}`,
  logLevel: 'silent',
} as const satisfies BuildOptions;

/** By the name of a package, the path of a file to import instead. */
type Alias = Readonly<Record<string, string>>;

let guest: Promise<Script> | undefined;

/** Bundles a JavaScript or TypeScript program, CommonJS or ES module, with all that it imports. */
export async function loadProgram(path: string, alias: Alias = {}): Promise<Program> {
  if (!existsSync(path)) throw new InputError(`There is no file ${path}. Check the path.`);
  if (statSync(path).isDirectory()) throw new InputError(`${path} is a folder. Name the file that starts the node.`);
  const file = realpathSync(path);
  guest ??= bundleGuest().then((code) => wrap(code, 'maelstrom-guest', { isStrict: true, isAsync: false }));
  try {
    // Only CommonJS allows all of sloppy mode, and only an ES module allows top-level await.
    const bundled = await bundle(file, 'cjs', alias).catch((error) => {
      if (/top-level await/i.test(causeOf(error))) return bundle(file, 'esm', alias);
      throw error;
    });
    return { path, virtualPath: `/${basename(file)}`, ...bundled, guest: await guest };
  } catch (error) {
    throw new InputError(`Cannot load ${path}: ${faultIn(dirname(file), error)}`);
  }
}

async function bundle(
  file: string,
  format: 'cjs' | 'esm',
  alias: Alias,
): Promise<Pick<Program, 'script' | 'sourceMap'>> {
  const folder = dirname(file);
  const { outputFiles, metafile } = await build({
    ...COMMON,
    format,
    // Importing the file leaves no `export` in the output, which a function could not hold.
    ...(format === 'cjs'
      ? { entryPoints: [file] }
      : {
          stdin: {
            contents: `import * as all from ${JSON.stringify(file)}; module.exports = all; export {}`,
            resolveDir: folder,
          },
        }),
    absWorkingDir: folder,
    outfile: 'bundle.js',
    sourcemap: 'external',
    sourcesContent: false,
    metafile: true,
    // Programs dispatch on the names of classes, which the bundler would change.
    keepNames: true,
    ignoreAnnotations: true,
    loader: { '': 'js' },
    define: { 'import.meta': ENTRY_META },
    plugins: [aliases(alias), refuseProtocols, builtinsByRequire, metaOfOtherFiles(file)],
  });
  const [map, code] = ['.map', '.js'].map((ending) => outputFiles.find(({ path }) => path.endsWith(ending))!.text);
  const formats = Object.entries(metafile.inputs).flatMap(([name, input]) =>
    /^(builtin|squall-sim):/.test(name) ? [] : [input.format],
  );
  const isStrict = formats.includes('esm') && !formats.includes('cjs');
  return {
    script: wrap(code!, PROGRAM_SCRIPT, { isStrict, isAsync: format === 'esm' }),
    sourceMap: new SourceMap(JSON.parse(map!)),
  };
}

function wrap(code: string, filename: string, { isStrict, isAsync }: { isStrict: boolean; isAsync: boolean }): Script {
  // The inner function lets the program declare a `require` or `__dirname` of its own.
  const head = `(function (${PARAMETERS}) { return (${isAsync ? 'async ' : ''}function () {${isStrict ? '"use strict";' : ''}`;
  return new Script(`${head}\n${code.replace(/^#!/, '//')}\n}).call(this); })`, { filename, lineOffset: -1 });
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

const refuseProtocols: Plugin = {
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

/** Gives imported files an `import.meta` of their own, so that a check for "am I the main module?" is false in them. */
function metaOfOtherFiles(entry: string): Plugin {
  return {
    name: 'import-meta',
    setup(bundler) {
      bundler.onLoad({ filter: /\.m?[jt]s$/, namespace: 'file' }, async ({ path }) =>
        path === entry || !existsSync(path) ? undefined : { contents: await withOtherMeta(path), loader: 'default' },
      );
    },
  };
}

/** Replaces `import.meta` where it is code. The compiler tells which mentions those are, and which are only text. */
async function withOtherMeta(path: string): Promise<string> {
  const source = readFileSync(path, 'utf8');
  const mention = /\bimport\.meta\b/g;
  if (!source.includes('import.meta')) return source;
  const numbered = source.replace(mention, (text, at) => `${text}.at${at}_`);
  const options = { loader: path.endsWith('ts') ? 'ts' : 'js', define: { 'import.meta': OTHER_META } } as const;
  const compiled = await transform(numbered, options).catch(() => undefined);
  return source.replace(mention, (text, at) =>
    !compiled || compiled.code.includes(`${OTHER_META}.at${at}_`) ? OTHER_META : text,
  );
}

function faultIn(folder: string, error: unknown): string {
  const [first] = (error as Partial<BuildFailure>).errors ?? [];
  if (!first) return causeOf(error).split('\n')[0]!;
  const { text, location } = first;
  if (text.startsWith('No loader') && !location)
    return 'a node must be a JavaScript or TypeScript program for Node.js.';
  const place = location
    ? `${relative('.', resolve(folder, location.file))}:${location.line}:${location.column + 1}: `
    : '';
  const advice = text.startsWith('Could not resolve') ? ' Check the path, or install the package.' : '';
  return `${place}${text}.${advice}`;
}

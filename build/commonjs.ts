/**
 * The last step of the build: makes dist/commonjs from the ES modules in dist, for each of the package's exports that
 * names a file there. It is for loaders that cannot `require` an ES module, such as jest's. Node itself can, and so
 * never has two copies of Squall. Threads and child processes always run the ES modules.
 */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';

const DIST = resolve('dist');
const OUT = join(DIST, 'commonjs');
const CORE = join(OUT, 'core.js');

/** Under jest each use of a global is a slow native call. These are never replaced, so they are read once. */
const FIXED_GLOBALS = 'Array, ArrayBuffer, JSON, Map, Math, Number, Object, Reflect, Set, String, Symbol';

const BANNER = `'use strict';
const { ${FIXED_GLOBALS} } = globalThis;
const squall$url = (path) => new URL(path, require('node:url').pathToFileURL(__filename)).href;
const squall$nodeRequire = (path) =>
  require('node:vm').runInThisContext('process').getBuiltinModule('node:module').createRequire(__filename)(path);`;

/** An export that has both forms. */
interface Dual {
  readonly default: string;
  readonly require: { readonly default: string };
}

/** Each module keeps the URL of its ES module, so it finds the same files beside it. */
const originalPlaces: Plugin = {
  name: 'original-places',
  setup(builder) {
    builder.onLoad({ filter: /\.js$/ }, ({ path }) => {
      const fromBundle = JSON.stringify(relative(dirname(builder.initialOptions.outfile!), path).replaceAll('\\', '/'));
      if (!path.endsWith('native-import.js')) {
        const code = readFileSync(path, 'utf8');
        return {
          contents: code.includes('import.meta') ? `const moduleUrl$ = squall$url(${fromBundle});\n${code}` : code,
        };
      }
      return { contents: `export const nativeImport = (url) => squall$nodeRequire(${fromBundle}).nativeImport(url);` };
    });
  },
};

function bundle(source: Pick<BuildOptions, 'entryPoints' | 'stdin'>, outfile: string): Promise<unknown> {
  return build({
    ...source,
    outfile,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    packages: 'external',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'moduleUrl$' },
    banner: { js: BANNER },
    plugins: [originalPlaces],
    logOverride: { 'empty-import-meta': 'error' },
    logLevel: 'warning',
  });
}

/** Programs and services share the state of their run's network, so their exports must come from one bundle. */
async function bundleTogether(together: readonly Dual[]): Promise<void> {
  const contents = together.map((entry, at) => `export * as entry${at} from '${entry.default}';`).join('\n');
  await bundle({ stdin: { contents, resolveDir: resolve('.') } }, CORE);
  for (const [at, entry] of together.entries()) {
    const file = resolve(entry.require.default);
    const core = relative(dirname(file), CORE)
      .replaceAll('\\', '/')
      .replace(/^(?!\.)/, './');
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(
      file,
      `Object.defineProperty(exports, '__esModule', { value: true });\nObject.assign(exports, require('${core}').entry${at});\n`,
    );
  }
}

/** TypeScript takes the same declarations for CommonJS when the nearest package.json says so. */
function copyDeclarations(): void {
  for (const file of readdirSync(DIST, { recursive: true, encoding: 'utf8' })) {
    if (!file.endsWith('.d.ts') || /^(commonjs|build|cli)\b/.test(file)) continue;
    mkdirSync(dirname(join(OUT, file)), { recursive: true });
    writeFileSync(join(OUT, file), readFileSync(join(DIST, file)));
  }
  writeFileSync(join(OUT, 'package.json'), '{ "type": "commonjs" }\n');
}

const entries: Record<string, string | Dual> = JSON.parse(readFileSync('package.json', 'utf8')).exports;
const together = [entries['.'], entries['./services']] as Dual[];
const apart = Object.values(entries).filter(
  (entry): entry is Dual => typeof entry !== 'string' && !together.includes(entry),
);
await Promise.all([
  bundleTogether(together),
  ...apart.map((entry) => bundle({ entryPoints: [entry.default] }, resolve(entry.require.default))),
]);
copyDeclarations();

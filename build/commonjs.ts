/**
 * The last step of the build: makes dist/commonjs from the ES modules in dist, for each of the package's exports that
 * names a file there. It is for loaders that cannot `require` an ES module, such as jest's. Node itself can, and so
 * never has two copies of Squall. Threads and child processes always run the ES modules.
 */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';

const DIST = resolve('dist');
const OUT = join(DIST, 'commonjs');

/** Under jest each use of a global is a slow native call. These are never replaced, so they are read once. */
const FIXED_GLOBALS = 'Array, ArrayBuffer, JSON, Map, Math, Number, Object, Reflect, Set, String, Symbol';

const BANNER = `'use strict';
const { ${FIXED_GLOBALS} } = globalThis;
const squall$url = (path) => new URL(path, require('node:url').pathToFileURL(__filename)).href;
const squall$nodeRequire = (path) =>
  require('node:vm').runInThisContext('process').getBuiltinModule('node:module').createRequire(__filename)(path);`;

type Entry = string | { default: string; require?: { default: string } };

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

async function bundleEntry(entry: Entry): Promise<void> {
  if (typeof entry === 'string' || !entry.require) return;
  await build({
    entryPoints: [entry.default],
    outfile: resolve(entry.require.default),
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

/** TypeScript takes the same declarations for CommonJS when the nearest package.json says so. */
function copyDeclarations(): void {
  for (const file of readdirSync(DIST, { recursive: true, encoding: 'utf8' })) {
    if (!file.endsWith('.d.ts') || /^(commonjs|build|cli)\b/.test(file)) continue;
    mkdirSync(dirname(join(OUT, file)), { recursive: true });
    writeFileSync(join(OUT, file), readFileSync(join(DIST, file)));
  }
  writeFileSync(join(OUT, 'package.json'), '{ "type": "commonjs" }\n');
}

const entries: Record<string, Entry> = JSON.parse(readFileSync('package.json', 'utf8')).exports;
await Promise.all(Object.values(entries).map(bundleEntry));
copyDeclarations();

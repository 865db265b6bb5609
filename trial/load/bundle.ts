import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BuildFailure, build, type OnResolveArgs, type Plugin } from 'esbuild';
import { inspection } from '../../programs/loader/inspection.ts';
import { fromHere } from '../../store/module-path.ts';
import { packagePath } from '../../store/version.ts';
import { Sources } from './sources.ts';

const TARGET = `node${process.versions.node}`;

/**
 * A user's module and the project files that it imports, as one ES module that runs from anywhere. Packages stay where
 * they are. What it logs goes to standard error, since standard output is for results.
 */
export async function bundle(file: string): Promise<string> {
  const banner = [
    `import { createRequire as squall$createRequire } from 'node:module';`,
    `import { Console as squall$Console } from 'node:console';`,
    `const require = squall$createRequire(${JSON.stringify(file)});`,
    'const squall$console = new squall$Console(globalThis.process.stderr);',
  ];
  const sources = new Sources();
  const { outputFiles } = await build({
    entryPoints: [file],
    absWorkingDir: dirname(file),
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'node',
    target: TARGET,
    conditions: [],
    resolveExtensions: ['.tsx', '.ts', '.jsx', '.js', '.css', '.json', '.node'],
    sourcemap: 'inline',
    sourcesContent: inspection.isDebugging,
    // Code that nothing uses must stay, if coverage is to say that it never ran.
    treeShaking: !inspection.noteScript,
    sourceRoot: pathToFileURL(`${dirname(file)}/`).href,
    banner: { js: banner.join(' ') },
    define: { console: 'squall$console', 'process.stdout': 'process.stderr' },
    plugins: [PACKAGES, ADDONS, sources.plugin],
    logLevel: 'silent',
  }).catch((error: unknown) => {
    throw firstError(error, dirname(file));
  });
  // The banner's line has no place in the source map, so more can go on it.
  return outputFiles[0]!.text.replace(banner[0]!, (start) => sources.declarations() + start);
}

/** Leaves packages to Node, by absolute path. `squall-sim` is always the Squall that is running. */
const PACKAGES: Plugin = {
  name: 'packages',
  setup(builder) {
    builder.onResolve({ filter: /^squall-sim($|\/)/ }, ({ path, kind }) => {
      // Node loads the module, so it gets the ES module build, even where jest has loaded the CommonJS one.
      const { exports } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
      const entry: string | { default: string } | undefined = exports[path.replace('squall-sim', '.')];
      if (entry) return external(packagePath(typeof entry === 'string' ? entry : entry.default), kind);
      return { errors: [{ text: `Squall has no module "${path}". Import from "squall-sim"` }] };
    });
    builder.onResolve({ filter: /^[^./]/ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
      if (pluginData === PACKAGES.name || kind === 'entry-point' || isBuiltin(path)) return undefined;
      const found = await builder.resolve(path, { kind, importer, resolveDir, pluginData: PACKAGES.name });
      if (!/\.([cm]?js|node)$/.test(found.path)) return undefined;
      const isInstalled = /[\\/]node_modules[\\/]/.test(found.path);
      return isInstalled || isInAddonPackage(found.path) ? external(found.path, kind) : undefined;
    });
  },
};

function external(file: string, kind: OnResolveArgs['kind']): { path: string; external: true } {
  return { path: kind.startsWith('require') ? file : pathToFileURL(file).href, external: true };
}

/** A native addon cannot be compiled in, so Node loads it from where it is. */
const ADDONS: Plugin = {
  name: 'addons',
  setup(builder) {
    builder.onLoad({ filter: /\.node$/ }, ({ path }) => {
      const file = JSON.stringify(path);
      return { contents: `module.exports = squall$createRequire(${file})(${file});` };
    });
  },
};

/** Whether a file belongs to a package that builds an addon. Such packages search for it from their own files. */
function isInAddonPackage(file: string): boolean {
  const folder = dirname(file);
  if (existsSync(join(folder, 'package.json'))) return existsSync(join(folder, 'binding.gyp'));
  return folder !== file && isInAddonPackage(folder);
}

function firstError(error: unknown, folder: string): unknown {
  const [first] = (error as Partial<BuildFailure>).errors ?? [];
  if (!first) return error;
  const { location, text } = first;
  const place = location ? `${fromHere(location.file, folder)}:${location.line}:${location.column + 1}: ` : '';
  const advice = text.startsWith('Could not resolve') ? ' Check the path, or install the package.' : '';
  return new Error(`${place}${text}.${advice}`);
}

import { createRequire, isBuiltin } from 'node:module';
import { basename, dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BuildFailure, build, type OnResolveArgs, type Plugin, transform } from 'esbuild';
import { fromHere } from '../../../store/module-path.ts';
import { readText } from '../../../store/versioned-file.ts';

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
  const { outputFiles } = await build({
    entryPoints: [file],
    absWorkingDir: dirname(file),
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'node',
    target: TARGET,
    conditions: [],
    sourcemap: 'inline',
    sourcesContent: false,
    sourceRoot: pathToFileURL(`${dirname(file)}/`).href,
    banner: { js: banner.join(' ') },
    define: { console: 'squall$console', 'process.stdout': 'process.stderr' },
    plugins: [PACKAGES, SOURCES],
    logLevel: 'silent',
  }).catch((error: unknown) => {
    throw firstError(error, dirname(file));
  });
  return outputFiles[0]!.text;
}

/** Leaves packages to Node, by absolute path. `squall-sim` is always the Squall that is running. */
const PACKAGES: Plugin = {
  name: 'packages',
  setup(builder) {
    builder.onResolve({ filter: /^squall-sim($|\/)/ }, ({ path, kind }) => {
      try {
        return external(createRequire(import.meta.url).resolve(path), kind);
      } catch {
        return { errors: [{ text: `Squall has no module "${path}". Import from "squall-sim"` }] };
      }
    });
    builder.onResolve({ filter: /^[^./]/ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
      if (pluginData === PACKAGES.name || kind === 'entry-point' || isBuiltin(path)) return undefined;
      const found = await builder.resolve(path, { kind, importer, resolveDir, pluginData: PACKAGES.name });
      return /[\\/]node_modules[\\/].*\.([cm]?js|node)$/.test(found.path) ? external(found.path, kind) : undefined;
    });
  },
};

function external(file: string, kind: OnResolveArgs['kind']): { path: string; external: true } {
  return { path: kind.startsWith('require') ? file : pathToFileURL(file).href, external: true };
}

/**
 * Reads each file in whichever encoding it was saved. `import.meta`, `__dirname` and `__filename` keep their original
 * paths.
 */
const SOURCES: Plugin = {
  name: 'sources',
  setup(builder) {
    builder.onLoad({ filter: /\.[cm]?[jt]s$/ }, async ({ path }) => {
      const source = readText(path);
      if (!/import\.meta|__dirname|__filename/.test(source)) return { contents: source, loader: 'default' };
      const [file, folder] = [JSON.stringify(path), JSON.stringify(dirname(path))];
      const { code } = await transform(source, {
        loader: path.endsWith('ts') ? 'ts' : 'js',
        sourcefile: encodeURIComponent(basename(path)),
        sourcemap: 'inline',
        define: {
          'import.meta.url': JSON.stringify(pathToFileURL(path).href),
          'import.meta.filename': file,
          'import.meta.dirname': folder,
          __filename: file,
          __dirname: folder,
        },
        // The build itself then finds the same error, and says where it is.
      }).catch(() => ({ code: undefined }));
      return code === undefined ? { contents: source, loader: 'default' } : { contents: code, loader: 'js' };
    });
  },
};

function firstError(error: unknown, folder: string): unknown {
  const [first] = (error as Partial<BuildFailure>).errors ?? [];
  if (!first) return error;
  const { location, text } = first;
  const place = location ? `${fromHere(location.file, folder)}:${location.line}:${location.column + 1}: ` : '';
  const advice = text.startsWith('Could not resolve') ? ' Check the path, or install the package.' : '';
  return new Error(`${place}${text}.${advice}`);
}

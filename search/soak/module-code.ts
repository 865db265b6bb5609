// The code that a user's module runs, in a form that is the same in any folder. It follows imports into workspace, linked
// and installed packages alike, since a version number does not change when a package is edited, patched or copied in.
import { createHash } from 'node:crypto';
import { readFileSync, realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { causeOf, InputError } from '../../history/input-error.ts';
import { readText } from '../../store/versioned-file.ts';

const INSTALLED_ROOT = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+(?=[\\/])/;
const REQUIRED = /(?:\brequire|\bcreateRequire\([^)]*\))\(\s*(['"])([^'"\\\n]+)\1\s*\)/g;

/** The module and all that it imports, without comments or paths, and the versions of the installed packages. */
export async function bundleCode(path: string): Promise<string> {
  const files = new Set<string>();
  try {
    const entry = realpathSync(path);
    // A program may be given files of data.
    if (/\.(?![cm]?[jt]sx?$)[^.]+$/.test(basename(entry))) return hashFile(entry);
    const code = await build({
      entryPoints: [entry],
      absWorkingDir: dirname(entry),
      bundle: true,
      write: false,
      format: 'esm',
      platform: 'node',
      conditions: [],
      minify: true,
      ignoreAnnotations: true,
      legalComments: 'none',
      logLevel: 'silent',
      plugins: [everyImport(files)],
    }).then(
      ({ outputFiles }) => outputFiles[0]!.text,
      // Node loads some packages that cannot be bundled. The files then count byte for byte.
      () => [...new Set([entry, ...files])].map(hashFile).sort().join(),
    );
    return [code, ...[...new Set([...files].flatMap(installedVersion))].sort()].join('\n');
  } catch (error) {
    throw new InputError(`Cannot read the code of ${path}: ${causeOf(error)}.`);
  }
}

/** Adds each file that is read to `files`. */
function everyImport(files: Set<string>): Plugin {
  return {
    name: 'every-import',
    setup(builder) {
      builder.onResolve({ filter: /./ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
        if (pluginData === files || kind === 'entry-point') return undefined;
        if (isBuiltin(path) || /^squall-sim($|\/)/.test(path)) return { path, external: true };
        const { errors } = await builder.resolve(path, { kind, importer, resolveDir, pluginData: files });
        // A package may try for another that is optional, and not installed.
        return errors.length > 0 ? { path, external: true } : undefined;
      });
      builder.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
        files.add(path);
        if (/\.([cm]?[jt]s|[jt]sx|json)$/.test(path)) return { contents: readSource(path), loader: 'default' };
        // An installed addon is built for each platform, so its version stands for it.
        const isInstalledAddon = path.endsWith('.node') && INSTALLED_ROOT.test(path);
        return { contents: `module.exports = '${isInstalledAddon ? '' : hashFile(path)}';`, loader: 'js' };
      });
    },
  };
}

/** esbuild does not follow a `require` that `createRequire` made, so an import is added for each call of one. */
function readSource(file: string): string {
  const source = readText(file);
  if (file.endsWith('.json') || !source.includes('createRequire')) return source;
  return [source, ...[...source.matchAll(REQUIRED)].map(([, , name]) => `import('${name}');`)].join('\n;');
}

function installedVersion(file: string): string[] {
  const root = INSTALLED_ROOT.exec(file)?.[0];
  if (root === undefined) return [];
  try {
    const { name, version } = JSON.parse(readText(join(root, 'package.json'))) as Record<string, unknown>;
    return [`${name}@${version}`];
  } catch {
    // Node needs no package.json, and the code has been counted already.
    return [];
  }
}

function hashFile(file: string): string {
  return createHash('sha256').update(readFileSync(file)).digest('hex');
}

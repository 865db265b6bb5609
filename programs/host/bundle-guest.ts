/** Bundles the `guest` folder, with the packages that it takes parts of Node from. */
import { isBuiltin } from 'node:module';
import { dirname, extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';

const ENTRY = fileURLToPath(new URL(`../guest/main${extname(import.meta.url)}`, import.meta.url));

export async function bundleGuest(): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [ENTRY],
    bundle: true,
    write: false,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    logLevel: 'silent',
    plugins: [builtinsFromTable],
  });
  return outputFiles[0]!.text;
}

/** Resolves Node's modules to the guest's own. Packages write `process/` to ask for a stand-in from npm. */
const builtinsFromTable: Plugin = {
  name: 'builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^[\w:/]+$/ }, ({ path }) => {
      const name = path.replace(/^node:|\/$/g, '');
      return isBuiltin(name) ? { path: name, namespace: 'builtin' } : undefined;
    });
    bundler.onLoad({ filter: /^/, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = require('./modules').builtin(${JSON.stringify(path)})`,
      resolveDir: dirname(ENTRY),
    }));
  },
};

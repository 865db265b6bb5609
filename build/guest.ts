/** Bundles `programs/guest`, with the packages that it takes parts of Node from, into one script in dist. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { addScopes } from './guest-scopes.ts';
import { nodeSurface } from './node-surface.ts';

const GUEST = resolve('dist/programs/guest');
/** How many files of packages have top-level variables. Change it when the guest gains or updates a package. */
const PACKAGE_SCOPES = 31;

/** Resolves Node's modules to the guest's own. Packages write `process/` to ask for a stand-in from npm. */
const builtinsFromTable: Plugin = {
  name: 'builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^[\w:/]+$/ }, ({ path }) => {
      const name = path.replace(/^node:|\/$/g, '');
      return isBuiltin(name) ? { path: name, namespace: 'builtin' } : undefined;
    });
    bundler.onLoad({ filter: /^/, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = require('./node/modules').builtin(${JSON.stringify(path)})`,
      resolveDir: GUEST,
    }));
  },
};

function readLicence(folder: string): string {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} has no licence to ship with the guest's bundle.`);
  return `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`;
}

const { outputFiles, metafile } = await build({
  entryPoints: [`${GUEST}/main.js`],
  bundle: true,
  write: false,
  metafile: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  define: { NODE_SURFACE: JSON.stringify(nodeSurface()) },
  logLevel: 'error',
  plugins: [builtinsFromTable],
});
const files = Object.values(metafile.inputs).filter(({ format }) => format === 'cjs').length;
writeFileSync(`${GUEST}/bundle.js`, addScopes(outputFiles[0]!.text, { files, scopes: PACKAGE_SCOPES }));
const packages = Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(?:@.+?\/)?[^/]+/.exec(path) ?? []);
writeFileSync(`${GUEST}/bundle.licences.txt`, [...new Set(packages)].map(readLicence).join('\n\n'));

/** Gives each file of a bundle what Node gives each module: its own `__dirname`, `import.meta` and so on. */
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { type Plugin, transform } from 'esbuild';
import type { ProgramKind } from '../guest/runtime/host.ts';
import { virtualPathOf } from './layout.ts';

/** These names replace `import.meta`. Each has the same length as it, so the columns of the source map stay right. */
export const ENTRY_META = '__entryMeta';
export const OTHER_META = '__otherMeta';
const OWN_META = '__localMeta';

const HASHBANG = /^#!.*\n/;
const SCRIPT_RUNTIME = /^#!.*\b(node|nodejs|tsx)\b/;
const USE_STRICT = /^(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*['"]use strict['"]/;
const MODULE_SYNTAX = /^\s*(?:import\s*[\w{*'"]|export\s)/m;

/** In a `stdio` program, all files but the entry share one `import.meta`, and all share the entry's `__dirname`. */
export function moduleScopes(program: { kind: ProgramKind; file: string; folder: string }): Plugin {
  const entry = program.file;
  const isServer = program.kind === 'server';
  const scoped = (source: string, path: string): string =>
    isServer ? withScope(source, virtualPathOf(program, path), path === entry) : source;
  return {
    name: 'module-scopes',
    setup(bundler) {
      // A script may have any name, and then its first line tells its language.
      if (!/\.[cm]?[jt]sx?$/.test(entry)) {
        bundler.onLoad({ filter: /^/, namespace: 'file' }, ({ path }) => {
          const source = path === entry ? readFileSync(path, 'utf8') : '';
          if (!SCRIPT_RUNTIME.test(source)) return undefined;
          const loader = /^#!.*\b(tsx|ts-node|strip-types)\b/.test(source) ? 'ts' : 'js';
          return { contents: scoped(source, path), loader };
        });
      }
      bundler.onLoad({ filter: /\.[cm]?[jt]s$|[\\/][^.\\/]+$/, namespace: 'file' }, async ({ path }) => {
        const source = readFileSync(path, 'utf8');
        const renamed = path === entry ? source : await withMeta(source, path, isServer ? OWN_META : OTHER_META);
        const contents = scoped(renamed, path);
        return contents === source ? undefined : { contents, loader: 'default' };
      });
      bundler.onLoad({ filter: /\.node$/, namespace: 'file' }, ({ path }) => ({
        contents: `module.exports = ${OTHER_META}.addon(${JSON.stringify(isServer ? virtualPathOf(program, path) : posix.basename(path))})`,
      }));
    },
  };
}

/** Declares the module's variables that the file mentions, on its first line so that lines keep their numbers. */
function withScope(source: string, path: string, isEntry: boolean): string {
  const variables = { __filename: path, __dirname: posix.dirname(path) };
  const statements = Object.entries(variables)
    .filter(([name]) => source.includes(name) && !declares(source, name))
    .map(([name, value]) => `var ${name} = ${JSON.stringify(value)};`);
  if (source.includes(OWN_META)) statements.push(`var ${OWN_META} = ${OTHER_META}.of(${JSON.stringify(path)});`);
  const asksIfMain = isEntry ? /\brequire\.main\b/ : /\bmodule\.parent\b/;
  if (asksIfMain.test(source) && !MODULE_SYNTAX.test(source) && !declares(source, 'module')) {
    statements.push(isEntry ? `${OTHER_META}.setMain(module);` : 'module.parent = require.main;');
  }
  if (statements.length === 0) return source;
  const [hashbang = ''] = HASHBANG.exec(source) ?? [];
  const body = source.slice(hashbang.length);
  return `${hashbang}${USE_STRICT.test(body) ? '"use strict";' : ''}${statements.join('')}${body}`;
}

function declares(source: string, name: string): boolean {
  return new RegExp(`\\b(?:const|let|import)\\s+(?:\\{[^}]*)?\\b${name}\\b`).test(source);
}

/** Replaces `import.meta` where it is code. The compiler tells which mentions those are, and which are only text. */
async function withMeta(source: string, path: string, name: string): Promise<string> {
  const mention = /\bimport\.meta\b/g;
  if (!source.includes('import.meta')) return source;
  const numbered = source.replace(mention, (text, at) => `${text}.at${at}_`);
  const options = { loader: path.endsWith('ts') ? 'ts' : 'js', define: { 'import.meta': name } } as const;
  const compiled = await transform(numbered, options).catch(() => undefined);
  return source.replace(mention, (text, at) => (!compiled || compiled.code.includes(`${name}.at${at}_`) ? name : text));
}

/** Bundles the `guest` folder, with the packages that it takes parts of Node from. */
import { isBuiltin } from 'node:module';
import { dirname, extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';

const ENTRY = fileURLToPath(new URL(`../guest/runtime/main${extname(import.meta.url)}`, import.meta.url));

/** The top-level variables of the guest's own files, or of one file of a package. */
export interface Scope {
  /** Whether a program may come to hold the functions among them, and the objects. */
  readonly exposes: 'all' | 'objects' | 'nothing';
  read(): unknown[];
  write(at: number, value: unknown): void;
}

/** The `module` that the bundle fills in. It gains a scope for each file of a package that is evaluated. */
export interface GuestBundle {
  readonly exports: typeof import('../guest/runtime/main.ts');
  readonly scopes: readonly Scope[];
  /** Files that are evaluated from now on are forgotten whole, and need no scope. */
  closeScopes(): void;
}

/**
 * In place of the bundler's own helpers, which hide in closures whether a file has been evaluated. These keep that in
 * a Map, so that it can be undone.
 */
const HELPERS = {
  __esm: '(file) => __commonJS(file)',
  __commonJS: `(file) => {
    const [id] = Object.keys(file);
    return () => {
      let module = evaluatedFiles.get(id);
      if (module) return module.exports;
      evaluatedFiles.set(id, (module = { exports: {} }));
      try {
        file[id](module.exports, module);
      } catch (error) {
        evaluatedFiles.delete(id);
        throw error;
      }
      return module.exports;
    };
  }`,
  __toCommonJS: '(members) => members',
};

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
  return withScopes(outputFiles[0]!.text);
}

/** Lets the simulator read and write each top-level variable. The bundler puts every declaration on a line of its own. */
function withScopes(bundled: string): string {
  let code = bundled;
  for (const [name, helper] of Object.entries(HELPERS)) {
    const definition = new RegExp(`^var ${name} = (?:.*;$|[\\s\\S]*?^};)`, 'm');
    if (!definition.test(code)) throw new Error(`The bundler no longer defines ${name}.`);
    code = code.replace(definition, `var ${name} = ${helper};`);
  }
  code = code.replace(
    /^(var \S+ = __commonJS\(\{\n[\s\S]*?\n)( {2}\}\n\}\);)$/gm,
    (_all, file: string, end: string) => {
      const names = namesIn(file, /^ {4}(?:var|let) ([\w$]+)/gm);
      return `${file}${names.length > 0 ? scopeOf(names, 'objects') : ''}${end}`;
    },
  );
  const own = [
    ...namesIn(code, /^(?:var|let) ([\w$]+(?:, [\w$]+)*)/gm),
    ...namesIn(code, /^(?:async )?function\*? ([\w$]+)/gm),
  ].filter((name) => !/^(__|init_|require_)|_exports\d*$/.test(name));
  // The bundler gives each importer a private copy of a module, made of getters.
  const copies = own.filter((name) => name.startsWith('import_'));
  const rest = ['evaluatedFiles', ...own.filter((name) => !copies.includes(name))];
  const head =
    'var evaluatedFiles = new Map(), allScopes = (module.scopes = []); module.closeScopes = () => { allScopes = null; };';
  return `${head}\n${code}\n${scopeOf(rest, 'all')}${scopeOf(copies, 'nothing')}`;
}

function namesIn(code: string, declaration: RegExp): string[] {
  return [...code.matchAll(declaration)].flatMap(([, names]) => names!.split(', '));
}

function scopeOf(names: readonly string[], exposes: Scope['exposes']): string {
  const cases = names.map((name, at) => `case ${at}: ${name} = $value; break;`).join(' ');
  const write = `($at, $value) => { switch ($at) { ${cases} } }`;
  return `allScopes?.push({ exposes: '${exposes}', read: () => [${names.join()}], write: ${write} });\n`;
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
      contents: `module.exports = require('../node/modules').builtin(${JSON.stringify(path)})`,
      resolveDir: dirname(ENTRY),
    }));
  },
};

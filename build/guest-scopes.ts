/**
 * Rewrites the guest's bundle so that the simulator can read and write each top-level variable, and so put a context
 * back to its first state. This depends on how esbuild lays out its output. So package.json pins esbuild exactly, and
 * each pattern here is checked: a variable that was missed would carry state from one process to the next.
 */
import type { Scope } from '../programs/host/guest-bundle.ts';

const COMMONJS_FILE = /^(var \S+ = __commonJS\(\{\n[\s\S]*?\n)( {2}\}\n\}\);)$/gm;

/**
 * These replace the bundler's own helpers, which hide in closures whether a file has been evaluated. They keep that in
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

/** `expected` counts the bundle's CommonJS files, and those of them that have top-level variables. */
export function addScopes(bundled: string, expected: { files: number; scopes: number }): string {
  let code = bundled;
  for (const [name, helper] of Object.entries(HELPERS)) {
    const definition = new RegExp(`^var ${name} = (?:.*;$|[\\s\\S]*?^};)`, 'm');
    if (!definition.test(code)) throw new Error(`The bundler no longer defines ${name}.`);
    code = code.replace(definition, `var ${name} = ${helper};`);
  }
  const found = { files: 0, scopes: 0 };
  code = code.replace(COMMONJS_FILE, (whole, file: string, end: string) => {
    const names = namesIn(file, /^ {4}(?:var|let) ([\w$]+)/gm);
    // A generator or a constructor has a prototype, which a program can reach through what it makes.
    const makers = namesIn(file, /^ {4}(?:async )?function(?:\* | (?=[A-Z]))([\w$]+)/gm);
    found.files++;
    if (names.length > 0) found.scopes++;
    else if (makers.length === 0) return whole;
    return `${file}${scopeCode([...names, ...makers], 'objects')}${end}`;
  });
  for (const what of ['files', 'scopes'] as const) {
    if (found[what] === expected[what]) continue;
    throw new Error(`Found ${found[what]} ${what} in the guest's bundle, not ${expected[what]}. See build/guest.ts.`);
  }
  const own = [
    ...namesIn(code, /^(?:var|let) ([\w$]+(?:, [\w$]+)*)/gm),
    ...namesIn(code, /^(?:async )?function\*? ([\w$]+)/gm),
  ].filter((name) => !/^(__|init_|require_)|_exports\d*$/.test(name));
  if (!own.includes('host')) throw new Error("Found none of the guest's own variables in its bundle.");
  // The bundler gives each importer a private copy of a module, made of getters.
  const copies = own.filter((name) => name.startsWith('import_'));
  const rest = ['evaluatedFiles', ...own.filter((name) => !copies.includes(name))];
  const head =
    'var evaluatedFiles = new Map(), allScopes = (module.scopes = []); module.closeScopes = () => { allScopes = null; };';
  return `${head}\n${code}\n${scopeCode(rest, 'all')}${scopeCode(copies, 'nothing')}`;
}

function namesIn(code: string, declaration: RegExp): string[] {
  return [...code.matchAll(declaration)].flatMap(([, names]) => names!.split(', '));
}

function scopeCode(names: readonly string[], exposes: Scope['exposes']): string {
  const cases = names.map((name, at) => `case ${at}: ${name} = $value; break;`).join(' ');
  const write = `($at, $value) => { switch ($at) { ${cases} } }`;
  return `allScopes?.push({ exposes: '${exposes}', read: () => [${names.join()}], write: ${write} });\n`;
}

/** Compiles one file into a script that any number of contexts can run. */
import { extname } from 'node:path';
import { Script } from 'node:vm';
import { LINK, type ModuleFormat } from '../guest/runtime/loader-host.ts';
import { type Translation, unchanged } from './edits.ts';
import { type EsModule, rewriteModule, rewriteScript } from './es-module.ts';
import { type CompilerOptions, compileTypeScript } from './typescript.ts';

const COMMONJS_PARAMETERS = 'exports, require, module, __filename, __dirname';

export interface SourceFile {
  /** The path that the program knows it by. */
  readonly path: string;
  readonly text: string;
  /** The `type` of its package. */
  readonly packageType: unknown;
  readonly compilerOptions: () => CompilerOptions;
}

export interface Compiled extends Translation {
  readonly format: ModuleFormat;
  /** Running it throws the file's function. A script that returned would also run the context's promise jobs. */
  readonly script: Script;
}

export function isTypeScript(path: string): boolean {
  return /\.([cm]?ts|[jt]sx)$/.test(path);
}

/** Throws a SyntaxError, with a `loc` if the place is known. */
export function compile(file: SourceFile): Compiled {
  const { path, text, packageType } = file;
  if (path.endsWith('.json')) return compileJson(path, text);
  const source = text.replace(/^#!/, '//');
  // A script may have any name, and then its first line tells its language.
  const isTyped = isTypeScript(path) || (!/\.[cm]?js$/.test(path) && /^#!.*\b(tsx|ts-node|strip-types)\b/.test(text));
  const ending = extname(path);
  const declared = /^\.m[jt]s$/.test(ending) ? 'module' : /^\.c[jt]s$/.test(ending) ? 'commonjs' : packageType;
  if (isTyped) return compileTyped(file, source, declared);
  const plain = unchanged(source);
  // Node would stop at the `require` of a script that lies in a package of modules. Users have relied on running one.
  const mayBeScript = ending !== '.mjs' && /(?<![.\w$])require\(/.test(source) && !/typeof require\b/.test(source);
  if (declared === 'module' && !mayBeScript) return asModule(path, rewriteModule(plain), { kind: 'module' });
  try {
    return asCommonJs(path, plain);
  } catch (error) {
    // As in Node, a file that is no valid script may be a module. The parser's error says where it is neither.
    const module = rewriteModule(plain);
    if (ending === '.cjs') throw error;
    return asModule(path, module, { kind: 'module', isLenient: declared !== 'module' });
  }
}

function compileJson(path: string, text: string): Compiled {
  JSON.parse(text);
  // V8 copies a literal faster than it parses JSON, but there `__proto__` would set the prototype.
  const value = /__proto__|\\u00[5-7]/.test(text) ? `JSON.parse(${JSON.stringify(text)})` : text;
  const script = wrap(`() => function (${COMMONJS_PARAMETERS}) { module.exports =`, value, path);
  return { ...unchanged(''), script, format: { kind: 'commonjs' } };
}

function compileTyped({ path, compilerOptions }: SourceFile, source: string, declared: unknown): Compiled {
  const options = compilerOptions();
  const compiled = compileTypeScript(source, path, options);
  let module: EsModule;
  try {
    module = rewriteModule(compiled);
  } catch {
    return asCommonJs(path, compiled);
  }
  if (!module.hasModuleSyntax && declared !== 'module') {
    const isStrict = options.alwaysStrict ?? options.strict;
    return asCommonJs(path, compiled, isStrict ? '"use strict";' : '');
  }
  const target = options.module?.toLowerCase() ?? '';
  const emitsCommonJs =
    path.endsWith('.cts') || (declared !== 'module' && (target === 'commonjs' || target.startsWith('node')));
  const kind = emitsCommonJs && !module.shape.isAsync && !module.usesMeta ? 'transpiled' : 'module';
  const wrapsNamespaces = options.esModuleInterop ?? target !== 'commonjs';
  return asModule(path, module, { kind, isLenient: true, unwrapsDefault: declared !== 'module', wrapsNamespaces });
}

function asCommonJs(path: string, source: Translation, directive = ''): Compiled {
  const { code, origin } = rewriteScript(source, path);
  const script = wrap(`(${LINK}) => function (${COMMONJS_PARAMETERS}) {${directive}`, code, path);
  return { code, origin, script, format: { kind: 'commonjs' } };
}

type Manner = Omit<Extract<ModuleFormat, { shape: unknown }>, 'shape'>;

function asModule(path: string, { code, origin, shape }: EsModule, manner: Manner): Compiled {
  const parameters = manner.isLenient ? `${LINK}, ${COMMONJS_PARAMETERS}` : LINK;
  const name = manner.kind === 'module' ? `file://${path}` : path;
  const script = wrap(`(${parameters}) => ${shape.isAsync ? 'async ' : ''}function* () {`, code, name);
  return { code, origin, script, format: { ...manner, shape } };
}

function wrap(head: string, code: string, filename: string): Script {
  return new Script(`throw ${head}\n${code}\n}`, { filename, lineOffset: -1 });
}

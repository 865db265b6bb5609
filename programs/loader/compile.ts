/** Compiles one file into a script that any number of contexts can run. */
import { extname } from 'node:path';
import { Script } from 'node:vm';
import { LINK, type ModuleFormat } from '../guest/runtime/loader-host.ts';
import { alignLines } from './debuggable.ts';
import { type Translation, unchanged } from './edits.ts';
import { type EsModule, rewriteModule, rewriteScript } from './es-module.ts';
import { inspection } from './inspection.ts';
import { type CompilerOptions, compileTypeScript } from './typescript.ts';
import { type Wrapped, wrap } from './wrap.ts';

const COMMONJS_PARAMETERS = 'exports, require, module, __filename, __dirname';

export interface SourceFile {
  /** The path that the program knows it by. */
  readonly path: string;
  readonly text: string;
  /** Text that a program compiles as it runs has none. */
  readonly realPath?: string;
  /** The `type` of its package. */
  readonly packageType: unknown;
  readonly compilerOptions: () => CompilerOptions;
}

export interface Compiled extends Wrapped {
  readonly format: ModuleFormat;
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
  if (declared === 'module' && !mayBeScript) return asModule(file, rewriteModule(plain), { kind: 'module' });
  try {
    return asCommonJs(file, plain);
  } catch (error) {
    // As in Node, a file that is no valid script may be a module. The parser's error says where it is neither.
    const module = rewriteModule(plain);
    if (ending === '.cjs') throw error;
    return asModule(file, module, { kind: 'module', isLenient: declared !== 'module' });
  }
}

function compileJson(path: string, text: string): Compiled {
  JSON.parse(text);
  // V8 copies a literal faster than it parses JSON, but there `__proto__` would set the prototype.
  const value = /__proto__|\\u00[5-7]/.test(text) ? `JSON.parse(${JSON.stringify(text)})` : text;
  const script = new Script(`throw () => function (${COMMONJS_PARAMETERS}) { module.exports =\n${value}\n}`, {
    filename: path,
    lineOffset: -1,
  });
  return { ...unchanged(''), script, name: path, format: { kind: 'commonjs' } };
}

function compileTyped(file: SourceFile, source: string, declared: unknown): Compiled {
  const { path, compilerOptions } = file;
  const options = compilerOptions();
  const output = compileTypeScript(source, path, options);
  const compiled = inspection.isDebugging ? alignLines(output) : output;
  let module: EsModule;
  try {
    module = rewriteModule(compiled);
  } catch {
    return asCommonJs(file, compiled);
  }
  if (!module.hasModuleSyntax && declared !== 'module') {
    const isStrict = options.alwaysStrict ?? options.strict;
    return asCommonJs(file, compiled, isStrict ? '"use strict";' : '');
  }
  const target = options.module?.toLowerCase() ?? '';
  const emitsCommonJs =
    path.endsWith('.cts') || (declared !== 'module' && (target === 'commonjs' || target.startsWith('node')));
  const kind = emitsCommonJs && !module.shape.isAsync && !module.usesMeta ? 'transpiled' : 'module';
  const wrapsNamespaces = options.esModuleInterop ?? target !== 'commonjs';
  return asModule(file, module, { kind, isLenient: true, unwrapsDefault: declared !== 'module', wrapsNamespaces });
}

function asCommonJs(file: SourceFile, source: Translation, directive = ''): Compiled {
  const wrapper = { name: file.path, parameters: LINK, head: `function (${COMMONJS_PARAMETERS}) {${directive}` };
  return { ...wrap(file, rewriteScript(source, file.path), wrapper), format: { kind: 'commonjs' } };
}

type Manner = Omit<Extract<ModuleFormat, { shape: unknown }>, 'shape'>;

function asModule(file: SourceFile, module: EsModule, manner: Manner): Compiled {
  const { shape, debuggerScope } = module;
  const parameters = manner.isLenient ? `${LINK}, ${COMMONJS_PARAMETERS}` : LINK;
  const name = manner.kind === 'module' ? `file://${file.path}` : file.path;
  const head = `${shape.isAsync ? 'async ' : ''}function* () {`;
  return { ...wrap(file, module, { name, parameters, head, debuggerScope }), format: { ...manner, shape } };
}

/** The simulator's side of the guest's loader and event loop. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import { promiseHooks } from 'node:v8';
import { type Context, Script } from 'node:vm';
import { transformSync } from 'esbuild';
import type { PromiseHooks, RuntimeHost } from '../guest/runtime/host.ts';
import type { Program } from './bundle.ts';
import { realPathOf, virtualPathOf, WORKING_DIRECTORY } from './layout.ts';
import { ENTRY_META } from './sources.ts';
import { ownFrames, topFrame } from './stacks.ts';

const scripts = new WeakMap<Program, Map<string, Script>>();
let hooks: PromiseHooks | undefined;
let isHooked = false;

export function runtimeHost(program: Program, context: Context): RuntimeHost {
  return {
    cwd: WORKING_DIRECTORY[program.kind],
    isModule: program.isModule,
    resolveFile: (specifier, from) => resolveFile(program, specifier, from),
    compileFile(path) {
      const compiled = scripts.get(program) ?? new Map<string, Script>();
      scripts.set(program, compiled);
      if (!compiled.has(path)) compiled.set(path, compile(program, realPathOf(program.folder, path)!));
      return compiled.get(path)!.runInContext(context);
    },
    followPromises,
    detach: (buffers) => void structuredClone(undefined, { transfer: [...buffers] }),
  };
}

/** The hooks slow every promise down, so they are installed only once a program needs them. */
function followPromises(next: PromiseHooks | undefined): void {
  hooks = next;
  if (isHooked) return;
  isHooked = true;
  promiseHooks.createHook({
    init: (promise) => hooks?.init(promise),
    before: (promise) => hooks?.before(promise),
    after: () => hooks?.after(),
  });
}

function resolveFile(program: Program, specifier: string, from: string | undefined): string | undefined {
  const { folder, alias } = program;
  const wanted = specifier.startsWith('/') ? realPathOf(folder, specifier) : specifier;
  if (wanted === undefined) return undefined;
  if (Object.hasOwn(alias, wanted)) return virtualPathOf(program, alias[wanted]!);
  try {
    const parent = (from && realPathOf(folder, from)) || runningFile(program);
    return virtualPathOf(program, createRequire(parent).resolve(wanted));
  } catch {
    return undefined;
  }
}

function runningFile(program: Program): string {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 20;
  const place = topFrame(ownFrames(program, new Error('called here').stack ?? ''));
  Error.stackTraceLimit = stackTraceLimit;
  return place ? resolve(dirname(program.file), place.replace(/:\d+:\d+$/, '')) : program.file;
}

function compile(program: Program, file: string): Script {
  const source = readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  const code = file.endsWith('.json')
    ? `module.exports = JSON.parse(${JSON.stringify(source)})`
    : toCommonJs(file, source);
  const head = `(function (require, module, exports, __filename, __dirname, ${ENTRY_META}) {`;
  return new Script(`${head}\n${code}\n})`, { filename: relative(dirname(program.file), file), lineOffset: -1 });
}

function toCommonJs(file: string, source: string): string {
  const body = source.replace(/^#!/, '//');
  const isTyped = /\.[cm]?ts$/.test(file);
  // Compiling moves the lines, so plain CommonJS is left alone.
  if (!isTyped && !/\bimport\b\s*[\w{*'"(.]|^\s*export\s/m.test(body)) return body;
  return transformSync(body, {
    loader: isTyped ? 'ts' : 'js',
    format: 'cjs',
    define: { 'import.meta': ENTRY_META },
    supported: { 'dynamic-import': false },
  }).code;
}

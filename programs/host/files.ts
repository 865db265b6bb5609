/** Serves the guest's loader with a program's files, as functions of its context. */
import type { Context, Script } from 'node:vm';
import { causeOf } from '../../history/input-error.ts';
import type { Failure, Loadable, LoaderHost } from '../guest/runtime/loader-host.ts';
import { type Compiled, compile } from '../loader/compile.ts';
import { showToDebugger } from '../loader/debuggable.ts';
import { inspection } from '../loader/inspection.ts';
import type { Excuses } from './excuses.ts';
import type { Program } from './program.ts';

/** A context keeps its functions from one process to the next, and with them what V8 has learnt of their code. */
const loadables = new WeakMap<Context, Map<string, Loadable>>();

export function loaderHost(program: Program, context: Context, excuses: Excuses): LoaderHost {
  const { sources } = program;
  const known = loadables.get(context) ?? new Map<string, Loadable>();
  loadables.set(context, known);
  const instantiate = (compiled: Compiled | Failure): Loadable | Failure =>
    'script' in compiled ? { format: compiled.format, create: functionOf(compiled.script, context) } : compiled;
  return {
    isModule: program.isModule,
    resolveFile: (specifier, from, kind) => sources.resolve(specifier, from, kind),
    readSource: (path) => sources.text(path),
    compileFile(path, text) {
      if (text !== undefined) return instantiate(compileText(path, text));
      const loadable = known.get(path) ?? instantiate(sources.compile(path));
      if ('create' in loadable) known.set(path, loadable);
      return loadable;
    },
    noteFailure: (error, failure) => excuses.noteFailure(error, failure),
    noteProbe: (error, what, addon) => excuses.noteProbe(error, what, addon),
  };
}

function compileText(path: string, text: string): Compiled | Failure {
  try {
    return compile({ path, text, packageType: undefined, compilerOptions: () => ({}) });
  } catch (error) {
    return { message: causeOf(error) };
  }
}

function functionOf(script: Script, context: Context): Loadable['create'] {
  try {
    script.runInContext(context, { displayErrors: false });
  } catch (thrown) {
    if (inspection.isDebugging) showToDebugger(script);
    if (typeof thrown === 'function') return thrown as Loadable['create'];
    throw thrown;
  }
  throw new Error('A compiled file did not give its function.');
}

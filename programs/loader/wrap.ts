/** Makes a file's code into a script that gives its function, and shows that script to a debugger or to coverage. */
import { Script } from 'node:vm';
import { debuggerComments, showToDebugger } from './debuggable.ts';
import type { Position, Translation } from './edits.ts';
import { inspection } from './inspection.ts';
import { isInstalled } from './packages.ts';

export interface Wrapped extends Translation {
  /** What stack traces call the script. */
  readonly name: string;
  /** Running it throws the file's function. A script that returned would also run the context's promise jobs. */
  readonly script: Script;
}

interface Wrapper {
  readonly name: string;
  /** Those of an outer function, which returns the one that begins with `head`. */
  readonly parameters: string;
  readonly head: string;
  readonly debuggerScope?: string;
}

interface Original {
  readonly path: string;
  readonly text: string;
  readonly realPath?: string;
}

export function wrap(file: Original, body: Translation, wrapper: Wrapper): Wrapped {
  if (inspection.isDebugging) return wrapForDebugger(file, body, wrapper);
  const { code, origin } = body;
  const { name, parameters, head } = wrapper;
  const start = `throw (${parameters}) => ${head}\n`;
  const text = `${start}${code}\n}`;
  const { realPath } = file;
  const ending =
    realPath && !isInstalled(file.path)
      ? inspection.noteScript?.({
          name,
          text,
          sourceType: 'script',
          added: shifted(body, start.length),
          origin([line, column]) {
            const position = line > 1 ? origin([line - 1, column]) : undefined;
            return position && { file: realPath, position };
          },
        })
      : undefined;
  return { code, origin, name, script: new Script(text + (ending ?? ''), { filename: name, lineOffset: -1 }) };
}

/** Debuggers misplace the lines of a script that starts before line 1, so here the wrapper shares the first line. */
function wrapForDebugger({ realPath, text }: Original, body: Translation, wrapper: Wrapper): Wrapped {
  const { name, parameters, head, debuggerScope = '' } = wrapper;
  const start = `throw (${parameters}) => { ${debuggerScope} return ${head}`;
  const origin = ([line, column]: Position): Position | undefined => {
    if (line > 1) return body.origin([line, column]);
    return column > start.length ? body.origin([line, column - start.length]) : undefined;
  };
  const code = `${start}${body.code}\n}}`;
  const comments = realPath
    ? debuggerComments({ code, origin, added: shifted(body, start.length) }, realPath, text)
    : '';
  const script = new Script(code + comments, { filename: name });
  showToDebugger(script);
  return { code: body.code, origin, name, script };
}

function shifted({ added = [] }: Translation, by: number): [number, number][] {
  return added.map(([start, end]) => [start + by, end + by]);
}

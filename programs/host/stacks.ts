import type { SourceMapping } from 'node:module';
import { GUEST_SCRIPT, PROGRAM_SCRIPT, type Program } from './bundle.ts';

const FRAME = /^ {4}at (?:async )?(?:(.*?) \()?(.+):(\d+):(\d+)\)?$/;
const SIMULATOR_FILE = /^(node:|file:|\/|[A-Za-z]:[\\/])/;

/**
 * Keeps only the program's own frames of a stack trace, as lines of its source with paths from its folder. The result
 * is the same on every machine and under every command, as it must be: a node may put it in a message.
 */
export function ownFrames(program: Program, stack: string): string {
  return stack
    .split('\n')
    .flatMap((text) => {
      if (!text.startsWith('    at ')) return [text];
      const [, name, file, line, column] = FRAME.exec(text) ?? [];
      if (file !== PROGRAM_SCRIPT) return file && file !== GUEST_SCRIPT && !SIMULATOR_FILE.test(file) ? [text] : [];
      const place = sourcePlace(program, Number(line) - 1, Number(column) - 1);
      // The bundler names the function that wraps a file after the file.
      const isNamed = name && !/<anonymous>|\.[cm]?[jt]s\b/.test(name);
      return place ? [`    at ${isNamed ? `${name} (${place})` : place}`] : [];
    })
    .join('\n');
}

function sourcePlace({ sourceMap }: Program, line: number, column: number): string | undefined {
  const entry = sourceMap.findEntry(line, column) as Partial<SourceMapping>;
  // The bundler's own lines have no mapping, and would be given the nearest one before them.
  if (entry.generatedLine !== line || /^(builtin:|<stdin>)/.test(entry.originalSource!)) return undefined;
  return `${entry.originalSource}:${entry.originalLine! + 1}:${entry.originalColumn! + 1}`;
}

/** The first place that a stack trace names, such as `node.js:12:5`. */
export function topFrame(stack = ''): string | undefined {
  const frame = stack
    .split('\n')
    .map((text) => FRAME.exec(text))
    .find(Boolean);
  return frame?.slice(2).join(':');
}

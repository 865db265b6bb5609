/**
 * Prepares a compiled file for a debugger. The script takes the URL of its real file and keeps that file's lines, so a
 * breakpoint binds at once, even where a debugger reads source maps late or not at all. The map adds the columns.
 */
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Script } from 'node:vm';
import type { SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type * as Acorn from 'acorn';
import type { Position, Translation } from './edits.ts';
import { isInstalled } from './packages.ts';

const require = createRequire(import.meta.url);

/** A line break after one of these words, or before one of these signs, would end the statement. */
const NO_BREAK_AFTER = /^(return|throw|yield|break|continue|async)$/;
const NO_BREAK_BEFORE = /^(=>|\+\+|--)$/;

/** The comments that tell a debugger which file a script stands for. */
export function debuggerComments(script: Translation, file: string, source: string): string {
  const url = pathToFileURL(file).href;
  // A file that another compiler made has a map of its own, which its real URL is enough to find.
  if (isInstalled(file) || /^\/\/[#@] sourceMappingURL=/m.test(source)) return `\n//# sourceURL=${url}`;
  const { encode } = require('@jridgewell/sourcemap-codec') as typeof import('@jridgewell/sourcemap-codec');
  const lines = script.code.split('\n').map((): SourceMapSegment[] => []);
  const isAdded = ({ start }: Acorn.Token): boolean =>
    script.added?.some(([from, to]) => from < start && start < to) ?? false;
  for (const token of tokensOf(script.code)) {
    const [line, column] = positionOf(token);
    const from = isAdded(token) ? undefined : script.origin([line, column]);
    if (from) lines[line - 1]?.push([column - 1, 0, from[0] - 1, from[1] - 1]);
  }
  const map = { version: 3, sources: [url], sourcesContent: [source], names: [], mappings: encode(lines) };
  return `\n//# sourceURL=${url}\n${sourceMapComment(map)}`;
}

/**
 * A debugger is told of a script with the context that last ran it. Chrome takes one of a `vm` context for an extension's,
 * and hides it and its source map. So the main context runs it too, which only throws the file's function.
 */
export function showToDebugger(script: Script): void {
  try {
    script.runInThisContext({ displayErrors: false });
  } catch (thrown) {
    if (typeof thrown !== 'function') throw thrown;
  }
}

export function sourceMapComment(map: object): string {
  return `//# sourceMappingURL=data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
}

/** Lays a compiler's output out again, with each token on the line that it came from, as far as their order allows. */
export function alignLines({ code, origin }: Translation): Translation {
  const tokens = tokensOf(code);
  const origins = tokens.map((token) => origin(positionOf(token)));
  const inOrder = longestRisingRun(origins.map((position) => position?.[0]));
  const placed: { column: number; from: Position | undefined }[][] = [[]];
  const parts: string[] = [];
  let column = 1;
  const write = (text: string): void => {
    parts.push(text);
    const breaks = text.split('\n').slice(1);
    for (const _ of breaks) placed.push([]);
    column = breaks.length > 0 ? breaks.at(-1)!.length + 1 : column + text.length;
  };
  for (const [at, token] of tokens.entries()) {
    const before = tokens[at - 1];
    const missing = inOrder.has(at) ? origins[at]![0] - placed.length : 0;
    if (missing > 0 && (!before || mayBreak(code, before, token))) write('\n'.repeat(missing));
    else if (before && before.end < token.start) write(' ');
    placed.at(-1)!.push({ column, from: origins[at] });
    write(code.slice(token.start, token.end));
  }
  return {
    code: parts.join(''),
    origin: ([line, wanted]) => placed[line - 1]?.findLast((token) => token.column <= wanted)?.from,
  };
}

function mayBreak(code: string, before: Acorn.Token, token: Acorn.Token): boolean {
  const [left, right] = [before, token].map(({ start, end }) => code.slice(start, end));
  if ([before, token].some(({ type }) => /template/i.test(type.label))) return false;
  return /^[;{]$/.test(left!) || !(NO_BREAK_AFTER.test(left!) || NO_BREAK_BEFORE.test(right!));
}

/** The indices of the most values that never fall. Code that the compiler moved, such as a decorator, is not among them. */
function longestRisingRun(values: readonly (number | undefined)[]): Set<number> {
  /** For each length, the index at which the lowest run of that length ends. */
  const ends: number[] = [];
  const previous = new Map<number, number | undefined>();
  for (const [at, value] of values.entries()) {
    if (value === undefined) continue;
    const length = ends.findLastIndex((end) => values[end]! <= value) + 1;
    previous.set(at, ends[length - 1]);
    ends[length] = at;
  }
  const run = new Set<number>();
  for (let at = ends.at(-1); at !== undefined; at = previous.get(at)) run.add(at);
  return run;
}

function tokensOf(code: string): Acorn.Token[] {
  const { parse } = require('acorn') as typeof Acorn;
  const parseAs = (sourceType: 'module' | 'commonjs'): Acorn.Token[] => {
    const onToken: Acorn.Token[] = [];
    parse(code, { ecmaVersion: 'latest', sourceType, locations: true, onToken });
    // The last token is the end of the file.
    return onToken.slice(0, -1);
  };
  try {
    return parseAs('commonjs');
  } catch {
    return parseAs('module');
  }
}

function positionOf({ loc }: Acorn.Token): Position {
  return [loc!.start.line, loc!.start.column + 1];
}

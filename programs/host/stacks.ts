/** Stack traces that are the same on every machine and under every command. They must be: a node may send one. */
import { posix } from 'node:path';
import { GUEST_SCRIPT } from './guest-bundle.ts';
import type { Program } from './program.ts';

const FRAME = /^ {4}at (?:async )?(?:(.*?) \()?(.+):(\d+):(\d+)\)?$/;
const REAL_FILE = /^(node:|file:|\/|[A-Za-z]:[\\/])/;
const DEEP_ENOUGH = 200;

export interface Frame {
  readonly name: string | undefined;
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

function parseFrame(text: string): Frame | undefined {
  const [, name, file, line, column] = FRAME.exec(text) ?? [];
  return file ? { name, file, line: Number(line), column: Number(column) } : undefined;
}

export function framesOf(stack = ''): Frame[] {
  return stack.split('\n').flatMap((text) => parseFrame(text) ?? []);
}

const pathOf = (file: string): string => file.replace(/^file:\/\//, '');

/** Whether a script is a file of the real machine: one of the simulator's, or of Node's. */
export function isSimulatorFile({ sources }: Program, file: string): boolean {
  return REAL_FILE.test(file) && !sources.peek(pathOf(file));
}

function mapFrames(stack: string, change: (frame: Frame, text: string) => string | undefined): string {
  const lines = stack.split('\n').flatMap((text) => {
    if (!text.startsWith('    at ')) return text;
    const frame = parseFrame(text);
    return (frame && change(frame, text)) ?? [];
  });
  return lines.join('\n');
}

function print({ name, file, line, column }: Frame): string {
  const place = `${file}:${line}:${column}`;
  return `    at ${name && !name.includes('<anonymous>') ? `${name} (${place})` : place}`;
}

/**
 * Makes the stack that a program sees out of V8's: its own frames, as lines of their sources, and those of the guest's
 * functions that are named for a module of Node.
 */
export function programStack(program: Program, stack: string): string {
  return mapFrames(stack, (shown, text) => {
    const frame = { ...shown, file: program.sources.scriptName(shown.file) };
    const compiled = program.sources.peek(pathOf(frame.file));
    const builtin = frame.file === GUEST_SCRIPT && /\bnode:\w+/.exec(frame.name ?? '')?.[0];
    if (builtin) return print({ name: undefined, file: builtin, line: 1, column: 1 });
    if (!compiled) return frame.file.includes(GUEST_SCRIPT) || REAL_FILE.test(frame.file) ? undefined : text;
    const [line, column] = compiled.origin([frame.line, frame.column]) ?? [];
    return line && column ? print({ ...frame, line, column }) : undefined;
  });
}

/** Makes the stack that the user sees, with paths from the folder of the first file, out of V8's or the program's. */
export function ownFrames(program: Program, stack: string): string {
  if (!stack.includes('    at ')) return stack;
  // An error of the simulator's realm has not been through `programStack`.
  const isRaw = framesOf(stack).some(({ file }) => file === GUEST_SCRIPT || isSimulatorFile(program, file));
  const folder = posix.dirname(program.virtualPath);
  return mapFrames(isRaw ? programStack(program, stack) : stack, (frame, text) => {
    if (!program.sources.peek(pathOf(frame.file))) return frame.file.startsWith('node:') ? undefined : text;
    return print({ ...frame, file: posix.relative(folder, pathOf(frame.file)).replace(/(?<=^|\/)\^(?=\/)/g, '..') });
  });
}

/** All the program's frames that are on the stack now. */
export function currentStack(program: Program): string {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = DEEP_ENOUGH;
  const { stack = '' } = new Error('called here');
  Error.stackTraceLimit = stackTraceLimit;
  return ownFrames(program, stack);
}

/** The first place that a stack trace names, such as `node.js:12:5`. */
export function topFrame(stack = ''): string | undefined {
  const [frame] = framesOf(stack);
  return frame && `${frame.file}:${frame.line}:${frame.column}`;
}

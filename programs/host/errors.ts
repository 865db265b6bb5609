/** The ways in which a program can end a run, as errors for a handler to throw. */
import { inspect, types } from 'node:util';
import type { InputError } from '../../history/input-error.ts';
import { bothEnds } from '../../history/plain-data.ts';
import type { Exit } from '../../sim/api/hosting.ts';
import { Breach } from '../../sim/cluster/breach.ts';
import { TESTED_FOR } from './newer-node.ts';
import type { Program } from './program.ts';
import { refusal } from './refusals.ts';
import { currentStack, ownFrames, topFrame } from './stacks.ts';

const LONGEST_MESSAGE = 2000;
const OTHER_RUNTIMES = ['Deno', 'Bun'];

export type ProgramError = Breach & Omit<Exit, 'isClean'>;

/** Makes an error that blames the program. It has the program's stack or none, since the simulator's would mislead. */
export function programError(message: string, stack?: string, property = 'exception'): ProgramError {
  const place = topFrame(stack);
  const words = bothEnds(message, LONGEST_MESSAGE);
  const breach = new Breach(property, place ? `${words} (${place})` : words);
  return Object.assign(breach, { words, place, stack: stack && bothEnds(stack, 4 * LONGEST_MESSAGE) });
}

/** Errors in the old style are plain objects that have been given a stack. */
export function isError(value: unknown): value is Error {
  const { message, stack } = Object(value) as Partial<Error>;
  return types.isNativeError(value) || (typeof message === 'string' && typeof stack === 'string');
}

/** The error with which a call of `always` ends the run, placed at that call. */
export function failedAlways(program: Program, { message, property }: Breach): Breach {
  const frames = currentStack(program).split('\n');
  return programError(message, frames.filter((frame) => !frame.includes('/squall-sim/program.')).join('\n'), property);
}

export function uncaught(program: Program, thrown: unknown, origin: string): ProgramError | InputError {
  const error = isError(thrown) ? thrown : undefined;
  const stack = error?.stack && ownFrames(program, error.stack);
  const missing = error?.name === 'ReferenceError' ? /^(\w+) is not defined$/.exec(error.message)?.[1] : undefined;
  if (missing && OTHER_RUNTIMES.includes(missing)) {
    const advice = `${missing} is not supported. Use Node's process.stdin and process.stdout.`;
    return refusal(program, missing, advice, stack);
  }
  const newer =
    missing ??
    (error?.name === 'TypeError' ? /(\w+)\)? is not a (function|constructor)$/.exec(error.message)?.[1] : undefined);
  if (newer && TESTED_FOR.test(newer)) return refusal(program, newer, 'Node 20 lacks it: test for it first.', stack);
  if (error && 'code' in error && String(error.code).startsWith('ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING')) {
    return refusal(program, 'import() in code that is made from a string', 'Write the import() in a file.', stack);
  }
  const text = error ? Error.prototype.toString.call(error) : inspect(thrown, { breakLength: Infinity });
  return programError(origin === 'unhandledRejection' ? `left a rejection unhandled: ${text}` : `threw ${text}`, stack);
}

/** The ways in which a program can end a run, as errors for a handler to throw. */
import { inspect, types } from 'node:util';
import { InputError } from '../../history/input-error.ts';
import { Breach } from '../../sim/cluster/breach.ts';
import type { Program } from './bundle.ts';
import { NO_DENO } from './deno.ts';
import { TESTED_FOR } from './newer-node.ts';
import { ownFrames, topFrame } from './stacks.ts';

const OTHER_RUNTIMES = ['Deno', 'Bun'];

/** Makes an error that blames the program. It has the program's stack or none, since the simulator's would mislead. */
export function programError(message: string, stack?: string): Breach {
  const place = topFrame(stack);
  return Object.assign(new Breach('exception', place ? `${message} (${place})` : message), { stack });
}

export function refusal(program: Program, what: string, advice = 'Take it out.', stack?: string): InputError {
  const place = topFrame(stack);
  return new InputError(
    `${program.path} uses ${what}${place ? ` (${place})` : ''}, which Squall cannot simulate. ${advice}`,
  );
}

/** Errors in the old style are plain objects that have been given a stack. */
function isError(value: unknown): value is Error {
  const { message, stack } = Object(value) as Partial<Error>;
  return types.isNativeError(value) || (typeof message === 'string' && typeof stack === 'string');
}

export function uncaught(program: Program, thrown: unknown, origin: string): Error {
  const error = isError(thrown) ? thrown : undefined;
  const missing = error?.name === 'ReferenceError' ? /^(\w+) is not defined$/.exec(error.message)?.[1] : undefined;
  if (missing && OTHER_RUNTIMES.includes(missing)) {
    const advice = `${missing} is not supported. Use Node's process.stdin and process.stdout.`;
    return refusal(program, missing, advice, error?.stack);
  }
  const newer =
    missing ??
    (error?.name === 'TypeError' ? /(\w+)\)? is not a (function|constructor)$/.exec(error.message)?.[1] : undefined);
  if (newer && TESTED_FOR.test(newer))
    return refusal(program, newer, 'Node 20 lacks it: test for it first.', error?.stack);
  if (error && 'code' in error && error.code === 'MODULE_NOT_FOUND') {
    const denoImport = /^Cannot find module '((?:https?|jsr|npm):.*)'/.exec(error.message)?.[1];
    if (denoImport) return new InputError(`${program.path} imports ${denoImport}, as a Deno script does. ${NO_DENO}`);
    if (program.kind === 'server')
      return new InputError(`${program.path}: ${error.message}. Check the path, or install the package.`);
    const what = `a require of ${error.message.replace('Cannot find module ', '')} at run time`;
    return refusal(program, what, 'Import it by a fixed name.', error.stack);
  }
  const text = error ? Error.prototype.toString.call(error) : inspect(thrown, { breakLength: Infinity });
  // An error of a borrowed function, such as `assert`, has the simulator's frames and unmapped ones of the program.
  const stack = error?.stack && ownFrames(program, error.stack);
  return programError(origin === 'unhandledRejection' ? `left a rejection unhandled: ${text}` : `threw ${text}`, stack);
}

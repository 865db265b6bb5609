/** What a history and a summary say of an error that a program's `request` gave or threw. */
import { inspect } from 'node:util';
import { bothEnds, show } from '../../history/plain-data.ts';
import type { Thrown } from '../../sim/api/host-context.ts';
import { isError } from '../host/errors.ts';
import type { Program } from '../host/program.ts';
import { framesOf, ownFrames } from '../host/stacks.ts';
import { isInstalled } from '../loader/packages.ts';

const LONGEST_ERROR = 2000;
const MOST_PLACES = 1000;

/** The same few stacks come up in every run, so each is read once. */
const places = new WeakMap<Program, Map<string, string | undefined>>();

/** Describes an error with its cause, since "fetch failed" alone says nothing. */
export function errorText(error: unknown): string {
  const own = (one: unknown): string => {
    if (typeof one === 'string') return one;
    if (isError(one)) return String(one.message || one.name);
    try {
      return show(one);
    } catch {
      // It holds itself, as anything does that leads to a socket.
      return inspect(one, { depth: 0, breakLength: Infinity, customInspect: false });
    }
  };
  const { cause } = Object(error) as { cause?: unknown };
  return bothEnds(cause === undefined ? own(error) : `${own(error)}: ${own(cause)}`, LONGEST_ERROR);
}

export function thrownOf(program: Program, error: unknown, text: string, step: number): Thrown {
  if (!isError(error)) return { step, error: text, place: undefined };
  const name = String(error.name);
  return {
    step,
    error: text.startsWith(name) ? text : `${name}: ${text}`,
    place: placeOf(program, String(error.stack)),
  };
}

/** The first frame in the user's own files, or else the first in a package. */
function placeOf(program: Program, stack: string): string | undefined {
  const known = places.get(program) ?? new Map<string, string | undefined>();
  places.set(program, known);
  const lines = stack.slice(Math.max(0, stack.indexOf('\n    at ')));
  if (known.has(lines)) return known.get(lines);
  const frames = framesOf(ownFrames(program, lines));
  const frame = frames.find(({ file }) => !isInstalled(file)) ?? frames[0];
  const place = frame && `${frame.file}:${frame.line}:${frame.column}`;
  if (known.size < MOST_PLACES) known.set(lines, place);
  return place;
}

/**
 * The tools that watch users' code through V8's inspector. A protocol's own module loads its programs, so no argument
 * can reach the loader, and a tool says here that it is at work before it loads the protocol.
 */
import type { Position } from './edits.ts';

/** A script that holds the user's own code, as V8 gets it. */
export interface OwnScript {
  readonly name: string;
  readonly text: string;
  readonly sourceType: 'script' | 'module';
  /** Finds the real file and the place in it that a position of the text came from. */
  readonly origin: (position: Position) => { readonly file: string; readonly position: Position } | undefined;
  /** The stretches of the text that Squall wrote. */
  readonly added: readonly (readonly [start: number, end: number])[];
}

export const inspection: {
  /** Scripts then carry the names and source maps by which a debugger finds the user's files. */
  isDebugging: boolean;
  /** Coverage is told of each script, and returns white space to end it with, by which it knows the script again. */
  noteScript: ((script: OwnScript) => string) | undefined;
} = { isDebugging: false, noteScript: undefined };

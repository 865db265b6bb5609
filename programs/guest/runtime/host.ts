/**
 * This folder is the Node.js that a hosted program sees. It is bundled, and evaluated in each `vm`
 * context. A promise or callback made outside the context would go on the simulator's queue, which the node cannot
 * drain during its step. So the folder imports nothing from outside itself, and reaches the simulator only through the
 * `host` object that this file defines.
 */

import type { DiskHost } from '../node/fs/host.ts';
import type { NetworkHost } from '../node/net/host.ts';
import type { Result } from './entry.ts';
import type { RuntimeHost, Wrapped } from './runtime-host.ts';

export type { Wrapped };

export type Members = Record<string, unknown>;

/** What a context asks of the simulator. Every call is synchronous. */
export interface Host extends RuntimeHost {
  readonly pid: number;
  /** False for a Maelstrom node, which has no network either. */
  readonly hasDisk: boolean;
  /** A Maelstrom node has none. */
  readonly network?: NetworkHost;
  readonly argv: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** Milliseconds since 1970 by the node's clock. */
  wallMs(): number;
  /** Milliseconds since the program started. Never runs backwards. */
  uptimeMs(): number;
  /** From 0 up to, but not including, 1. */
  random(): number;
  /** Returns a function that cancels the timer. A `purpose` marks one that the program did not set itself. */
  setTimer(delayMs: number, callback: () => void, purpose?: string): () => void;
  /** Runs the context's promise jobs until there are none. */
  drain(): void;
  /** A function is about to define a property on `target`. */
  noteDefinition(target: unknown): void;
  /** A Maelstrom node has no disk. */
  openDisk?(): DiskHost;
  print(text: string): void;
  /** Writes to standard error, formatted as `console.error` would. */
  log(values: readonly unknown[]): void;
  /** Cuts a stack trace down to the lines of the program's source. */
  ownFrames(stack: string): string;
  isNodeModule(name: string): boolean;
  /** One of Node's own modules. */
  builtin(name: string): Members;
  /** The names of the functions that one of Node's own modules exports. */
  functionsOf(name: string): readonly string[];
  /** Ends the run, since nothing caught `error`. */
  uncaught(error: unknown, origin: 'uncaughtException' | 'unhandledRejection'): void;
  /** What `squall-sim/program` does. */
  record(f: string, value: unknown): void;
  sometimes(mark: string): void;
  exit(code: unknown): never;
  /** Ends the run as bad input, since `what` cannot be simulated. */
  refuse(what: string, advice?: string): never;
}

/** All that a context can ask while it belongs to no process. */
export type StandbyHost = Pick<
  Host,
  | 'hasDisk'
  | 'builtin'
  | 'functionsOf'
  | 'isNodeModule'
  | 'ownFrames'
  | 'drain'
  | 'noteDefinition'
  | 'followPromises'
  | 'uncaught'
>;

/** What the simulator asks of a context. */
export interface Guest {
  /** Gives the context to a process. */
  connect(simulator: Host): void;
  disconnect(): void;
  /** Runs a callback as Node's event loop would: then its ticks and promise jobs, until there are none. */
  turn(callback: () => void): void;
  /** Runs the callbacks of `setImmediate` that wait now. Returns whether more wait afterwards. */
  runImmediates(): boolean;
  /** Must be told of each promise that settles during a turn. */
  settled(promise: Promise<unknown>): void;
  input(text: string): void;
  isLoaded(): boolean;
  /** What the program has put in `process.exitCode`. */
  exitCode(): unknown;
  exported(name: string): (() => unknown) | undefined;
  callExport(name: string, json: string, done: (result: Result) => void): void;
  start(program: Wrapped, path: string): void;
}

export let host: Host;

export function connect(simulator: Host): void {
  host = simulator;
}

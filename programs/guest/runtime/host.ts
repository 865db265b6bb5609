/**
 * The interface between the guest and the simulator. The guest is the Node.js that a hosted program sees, and is
 * evaluated in each `vm` context. A promise or callback made outside the context would go on the simulator's queue,
 * which the node cannot drain during its step. So the guest imports nothing from the rest of Squall, and reaches the
 * simulator only through `host`. Every call is synchronous.
 */
import type { DiskHost } from './disk-host.ts';
import type { LoaderHost } from './loader-host.ts';
import type { NetworkHost } from './network-host.ts';

/** The name of the global that exists once a program has been halted. */
export const HALTED = '__squallHalted';

export type Members = Record<string, unknown>;

/** A `server` has a disk and a network. A `stdio` program has only its standard streams. */
export type ProgramKind = 'server' | 'stdio';

/** How a call of one of the program's exports ended. */
export type Result = { readonly value: unknown } | { readonly error: unknown } | 'missing';

export interface PromiseHooks {
  init(promise: object): void;
  before(promise: object): void;
  after(): void;
}

/** What a context can ask of the simulator even while it is idle, and belongs to no process. */
export interface IdleHost {
  readonly kind: ProgramKind;
  /** Runs the context's promise jobs until there are none. */
  drain(): void;
  /** Tells the simulator that a function is about to define a property on `target`. */
  noteDefinition(target: unknown): void;
  /** Cuts a stack trace down to the lines of the program's source. */
  programStack(stack: string): string;
  /** Whether a stack frame's script is a file of the real machine. */
  isSimulatorFile(file: string): boolean;
  isNodeModule(name: string): boolean;
  /** One of the real Node's modules. */
  builtin(name: string): Members;
  /** Calls the hooks for every promise, until they are replaced. */
  followPromises(hooks: PromiseHooks | undefined): void;
  /** Ends the run, since nothing caught `error`. */
  uncaught(error: unknown, origin: 'uncaughtException' | 'unhandledRejection'): void;
}

/** What the guest's event loop asks of the simulator. */
export interface RuntimeHost extends Pick<IdleHost, 'followPromises'> {
  readonly cwd: string;
  detach(buffers: readonly ArrayBuffer[]): void;
}

/** What belongs to one process: its identity, clock, timers and output. */
export interface ProcessHost extends Pick<IdleHost, 'uncaught'> {
  readonly pid: number;
  readonly argv: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** Milliseconds since 1970 by the node's clock. */
  wallMs(): number;
  /** Milliseconds since the program started. They never run backwards. */
  uptimeMs(): number;
  /** A number from 0 up to, but not including, 1. */
  random(): number;
  /** Returns a function that cancels the timer. A `purpose` marks one that the program did not set itself. */
  setTimer(delayMs: number, callback: () => void, purpose?: string, repeats?: boolean): () => void;
  print(text: string): void;
  /** Writes to standard error. The values are formatted only if a trace reads them, so that must run no code of the program. */
  log(values: readonly unknown[]): void;
  /** `record`, `sometimes` and `always` serve the functions of `squall-sim/program`. */
  record(f: string, value: unknown): void;
  sometimes(mark: string): void;
  always(condition: unknown, message: unknown): void;
  /** Ends the process with a status, or by a signal. */
  exit(status: number | string): never;
  /** Ends the run as bad input, since `what` cannot be simulated. */
  refuse(what: string, advice?: string): never;
}

/** The optional members come from devices, which only a `server` has. */
export interface Host extends IdleHost, LoaderHost, RuntimeHost, ProcessHost {
  readonly network?: NetworkHost;
  openDisk?(): DiskHost;
}

/** What the simulator asks of a context. */
export interface Guest {
  /** Gives the context to a process. */
  connect(simulator: Host): void;
  disconnect(): void;
  /** Runs a callback as Node's event loop would: then its ticks and promise jobs, until there are none. */
  turn(callback: () => void): void;
  /** Runs the callbacks of `setImmediate` that wait now. Returns whether more wait afterwards. */
  runImmediates(): boolean;
  hasImmediates(): boolean;
  /** The simulator calls this for each promise that settles during a turn, so that unhandled rejections are found. */
  settled(promise: Promise<unknown>): void;
  /** The simulator calls this for each promise that is made during a turn. */
  made(promise: Promise<unknown>, parent: Promise<unknown> | undefined): void;
  /** Lets no more of the program's code run. */
  halt(reason: unknown): void;
  /** Whether a timer, an immediate or standard input would keep a real process alive. */
  isBusy(): boolean;
  /** The same things, in words. */
  holds(): string[];
  /** Delivers a signal from outside. Without a listener, the process dies of it. */
  signal(name: string): void;
  /** Emits `beforeExit`, as Node does when it runs out of work. */
  beforeExit(): void;
  /** Emits `exit`, and returns the status with which the process then ends. */
  finish(): number;
  /** Emits `exit`, as Node does after an error that nothing caught. */
  finishAfterError(): void;
  input(text: string): void;
  isLoaded(): boolean;
  /** The status that `process.exitCode` stands for. */
  exitStatus(): number;
  exported(name: string): (() => unknown) | undefined;
  callExport(name: string, json: string, done: (result: Result) => void): void;
  start(path: string): void;
}

export let host: Host;

export function connect(simulator: Host): void {
  host = simulator;
}

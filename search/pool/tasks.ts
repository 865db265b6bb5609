// The messages that pass between the pool, its host process and the worker threads.
import type { LostRun, Position } from '../../store/soak/lost-run.ts';
import type { Tally } from '../../store/soak/tally.ts';
import type { Spec } from '../../store/spec.ts';
import type { Experiment } from '../../trial/experiment.ts';
import type { Signal } from './signal.ts';

/** Runs the seeds from `from` up to, but not including, `to`. */
export interface RangeTask {
  readonly kind: 'range';
  readonly spec: Spec;
  readonly from: number;
  readonly to: number;
  /** The first seed of the whole search, from which the seeds that are run twice are counted. */
  readonly origin: number;
  readonly failFast: boolean;
  /** Whether to count which of the user's code runs. */
  readonly coverage?: boolean;
  /** The code that the seeds must be run on. With the files named, a thread can check it before it loads any. */
  readonly code?: { readonly digest: string; readonly programFiles: readonly string[] };
}

/** A range may end early. What is left of it is to be asked for again. */
export interface RangeResult {
  readonly to: number;
  readonly tally: Tally;
  readonly busyMs: number;
}

/** Calls the default export of one of Squall's own modules, for any other work that runs a protocol's code. */
interface CallTask {
  readonly kind: 'call';
  readonly spec: Spec;
  readonly module: string;
  readonly input: unknown;
}

export type Task = RangeTask | CallTask;

/** What a function called in a worker thread receives. Its experiments have a heartbeat, so hangs are detected. */
export interface Watched {
  readonly experiment: Experiment;
  load(spec: Spec): Promise<Experiment>;
  /** Runs the probe. Call it before the first seed, so that a hang in the probe is not blamed on that seed. */
  probe(): void;
  /** `Pool.interrupt` aborts this signal. */
  readonly signal: Pick<Signal, 'aborted'>;
}

export type Callable = (watched: Watched, input: never) => unknown;

export type Outcome<Result = unknown> = { readonly result: Result } | { readonly lostRun: LostRun };

/** What a thread returns. An error travels as plain data, since a copy of one loses its name. */
export type Reply = { readonly result: unknown } | { readonly error: Pick<Error, 'name' | 'message' | 'stack'> };

/** The messages between the pool and its host process. */
export type ToHost = { readonly id: number; readonly task: Task } | 'interrupt';
export type FromHost = { readonly id: number } & (Outcome | Reply | { readonly stalledAt: Position | undefined });

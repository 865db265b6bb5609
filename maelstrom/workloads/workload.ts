/**
 * What one of Maelstrom's workloads must say. Its `generator` and `final` choose operations, and run only under a seed.
 * Its `client` puts them on the wire, and runs in replays too, so it must depend on nothing but operations and replies.
 */
import type { Checker, Goal, History, Invocation, Json, Operation, Random, Workload } from '../../sim/index.ts';
import type { Fields } from '../schema.ts';
import type { Body } from '../wire.ts';

/** A worker that is about to invoke an operation. */
export interface Turn {
  readonly random: Random;
  readonly history: History;
  /** The worker's index, from 0. */
  readonly worker: number;
  /** The virtual time since the phase began. */
  readonly elapsedMs: number;
}

export interface Task extends Invocation {
  /** The worker first takes a new process, and with it a new client. */
  readonly newClient?: boolean;
}

/** A worker's final operations. Each `yield` gives back the line that completed it. A number is a pause in ms. */
export type FinalOperations = Generator<Task | number, void, Operation>;

/**
 * One operation on the wire. Each `yield` sends a body, which gets its `msg_id` there, and gives back an `_ok` reply that
 * fits its schema. An error reply or a timeout ends the operation instead. The generator returns the operation's
 * result, or nothing if that repeats the value that it was invoked with.
 */
export type Exchange = Generator<Body, Json | undefined, Body>;

/** A client puts operations on the wire. It may keep state from one operation to the next. */
export type Client = (operation: Invocation) => Exchange;

export interface MaelstromWorkload {
  /** Makes the source of operations that all workers share. It is called in each phase, with the history so far. */
  generator(history: History): (turn: Turn) => Task;
  /** What each worker does once faults have healed and ten seconds have passed. */
  final?(turn: Turn): FinalOperations;
  /** Whether only the last round of final operations is judged, so that a shrunk run may show an earlier one. */
  readonly mayRepeatFinal?: boolean;
  /**
   * A workload with `final` needs a goal, which is met once the final operations have shown all to be well. The run ends
   * there, or else at a deadline. Bad results must not meet it, or the shrinker could cut the wait before them.
   */
  goal?(nodes: readonly string[]): Goal;

  /** The bodies that each node must acknowledge after `init`, before any request. */
  setup?(nodes: readonly string[]): readonly Body[];
  /** Makes a new client. */
  client(): Client;
  /** By the type of a reply, all of its fields besides `type`, `in_reply_to` and `msg_id`. */
  readonly replies: Readonly<Record<string, Fields>>;
  /** How an error reply ends an operation. Default: `fail` if it is definite, otherwise `info`. */
  outcomeOfError?(error: { f: string; isDefinite: boolean }): 'fail' | 'info';
  /** Whether a worker keeps its client after an open outcome. Default: false. */
  readonly reusesClients?: boolean;
  /** How long a client waits. Default: 5 s. */
  readonly timeoutMs?: number;

  readonly checkers: readonly Checker[];
  readonly progress: Progress;
}

/** Whether a run tested anything, and what summaries call that. */
type Progress = Required<Pick<Workload, 'progressed' | 'progressLabel'>>;

/** A run makes progress once an operation succeeds. With `f`, only operations of that kind count. */
export function anySuccess(progressLabel: string, f?: string): Progress {
  const counts = (line: Operation): boolean => line.type === 'ok' && (f === undefined || line.f === f);
  return { progressed: (history) => history.some(counts), progressLabel };
}

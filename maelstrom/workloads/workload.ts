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
  /** From 0. */
  readonly worker: number;
  readonly node: string;
  /** Changes after an open outcome, and with `newClient`. */
  readonly process: number;
  /** The virtual time since the phase began. */
  readonly elapsedMs: number;
}

export interface Task extends Invocation {
  /** The worker first takes a new process, and with it a new client. */
  readonly newClient?: boolean;
}

/** A worker's final operations. Each `yield` gives back the line that completed it. A number is a pause in ms. */
export type FinalOperations = Generator<Task | number, void, Operation>;

/** How an operation ends. By default it is `ok`, and repeats the value that it was invoked with. */
export interface Completion {
  readonly type?: 'ok' | 'fail' | 'info';
  readonly value?: Json | undefined;
  readonly error?: string;
}

/**
 * One operation on the wire. Each `yield` sends a body, which gets its `msg_id` there, and gives back an `_ok` reply that
 * fits its schema. An error reply or a timeout ends the operation instead.
 */
export type Exchange = Generator<Body, Completion | undefined, Body>;

/** It may keep state from one operation to the next. */
export type Client = (operation: Invocation) => Exchange;

export interface MaelstromWorkload {
  /** Makes the source of operations that all workers share. Called in each phase, with the history so far. */
  generator(history: History): (turn: Turn) => Task;
  /** What each worker does once faults have healed and ten seconds have passed. */
  final?(turn: Turn): FinalOperations;
  /** Whether only the last round of final operations is judged, so that a shrunk run may show an earlier one. */
  readonly mayRepeatFinal?: boolean;
  /**
   * Needed with `final`: met once the final operations have shown all to be well. The run ends there, or else at a
   * deadline. It must not be met by bad results, or the shrinker could cut the wait that came before them.
   */
  goal?(nodes: readonly string[]): Goal;

  /** The bodies that each node must acknowledge after `init`, before any request. */
  setup?(nodes: readonly string[]): readonly Body[];
  /** Makes a new client. */
  client(): Client;
  /** By the type of a reply, all of its fields besides `type`, `in_reply_to` and `msg_id`. */
  readonly replies: Readonly<Record<string, Fields>>;
  /** How an error reply ends an operation. Default: `fail` if it is definite, otherwise `info`. */
  outcomeOfError?(error: { f: string; request: Body; code: unknown; isDefinite: boolean }): 'fail' | 'info';
  /** Whether a worker keeps its client after an open outcome. Default: false. */
  readonly reusesClients?: boolean;
  /** How long a client waits. Default: 5 s. */
  readonly timeoutMs?: number;

  readonly checkers: readonly Checker[];
  /** The operations, by `f`, that need never succeed. Each other kind that was tried must succeed once. */
  readonly mayNeverSucceed?: readonly string[];
  /** Whether the run tested anything. Default: some operation succeeded. */
  progressed?(history: History): boolean;
  readonly progressLabel?: string;

  /** Without a time limit, these clients and checkers take the place of the workers and of `checkers`. */
  readonly untimed?: Workload;
}

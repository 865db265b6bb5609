import type { Hosting } from './hosting.ts';

/** A message is plain data: an object with a `type`, or a tuple whose first item is its type. */
export type Message = { readonly type: string } | readonly [type: string, ...fields: unknown[]];

/** What a client asks of a node. */
export interface Request {
  /** Names the request in `Context.reply`. */
  readonly id: number;
  readonly f: string;
  readonly key?: unknown;
  readonly value?: unknown;
}

/** `ok`: it happened. `fail`: it did not and never will. `info`: it may or may not have. */
export type Outcome = 'ok' | 'fail' | 'info';

/**
 * All that a handler may touch besides its own state. Sends, syncs and replies are its effects, and a crash can fall
 * between any two of them.
 */
export interface Context<Sent extends Message = Message, Stored extends object = Record<string, unknown>> {
  /** This node's id, such as `a2`. */
  readonly self: string;
  /** This node's place among the nodes of its role, from 0. */
  readonly index: number;
  /** The ids of a role's nodes. Default: this node's role, itself included. */
  nodes(role?: string): readonly string[];

  /** The message may be delayed, lost, duplicated or overtaken. It must not be changed afterwards. */
  send(to: string, message: Sent): void;
  /** Sends to every node of a role in turn, this node included if it has that role. */
  broadcast(role: string, message: Sent): void;

  /**
   * Calls the `timer` handler once, after `minMs` to `maxMs` of this node's clock, and replaces any timer of that
   * name. Give a range rather than drawing a jitter yourself: exhaustive search then need not try every value.
   */
  setTimer(name: string, minMs: number, maxMs?: number): void;
  cancelTimer(name: string): void;
  /** This node's clock in milliseconds. It may be skewed, drift, and jump either way. */
  now(): number;
  /** An integer from 0 up to, but not including, `bound` (at most 2^32). */
  random(bound: number): number;

  /** Writes a copy of `value` to the disk. Until `sync`, a crash loses it, or with the fault `torn` may lose it. */
  write<Key extends keyof Stored & string>(key: Key, value: Stored[Key]): void;
  /** A copy of what was last written under `key`, or undefined. */
  read<Key extends keyof Stored & string>(key: Key): Stored[Key] | undefined;
  /** Makes all earlier writes survive a crash. */
  sync(): void;

  /** Adds a fact, such as `decide`, to the history that the checkers read. */
  record(f: string, value?: unknown): void;
  /**
   * Answers a request. Only the first answer counts. If `value` is left out, the request's own value is repeated; a
   * result of `undefined` is recorded as null.
   */
  reply(requestId: number, outcome: Outcome, value?: unknown, error?: string): void;
  /** Marks a situation that some runs should reach. A soak calls out the marks that none did. */
  sometimes(mark: string): void;
  /** Ends the run with a violation of `assertion` unless the condition holds. A `catch` does not hide that. */
  always(condition: unknown, message: string): void;
}

/** The behaviour of one kind of node: synchronous handlers that change plain-data state in place. */
export interface Actor<
  State = unknown,
  Sent extends Message = Message,
  Stored extends object = Record<string, unknown>,
> {
  /** Gives the first state. It runs again after each crash, with only what the disk kept. */
  start(context: Context<Sent, Stored>): State;
  message?(state: State, message: Sent, from: string, context: Context<Sent, Stored>): void;
  timer?(state: State, name: string, context: Context<Sent, Stored>): void;
  request?(state: State, request: Request, context: Context<Sent, Stored>): void;
  /** What traces and reports show of the state. Default: all of it. */
  snapshot?(state: State): unknown;
  /** The ballot, or other count that grows without end, in this state. Exhaustive search stops at a bound on it. */
  ballotOf?(state: State): number | undefined;
  /** @internal An actor that has this is hosted, as the one that `program()` makes is. */
  readonly hosting?: Hosting<State>;
}

export function typeOf(message: Message): string {
  return (message as { type?: string }).type ?? (message as readonly [string])[0];
}

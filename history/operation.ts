/** The version of the history format. A recorded history states it in its first line, a `format` fact. */
export const HISTORY_VERSION = 1;

/**
 * One line of a history, in Jepsen's shape. An `invoke` opens an operation of its process; `ok`, `fail` or `info`
 * (outcome unknown) closes it. An `info` line with no open invocation is a fact, such as a crash or a decision.
 */
export interface Operation {
  /** Position in the history, from 0. */
  readonly index?: number;
  /** Virtual milliseconds in a recorded run. Checkers go by the order of lines, never by this. */
  readonly time?: number;
  readonly process: number | string;
  readonly type: 'invoke' | 'ok' | 'fail' | 'info';
  readonly f: string;
  readonly key?: unknown;
  readonly value?: unknown;
  /** The node that was asked. */
  readonly node?: string;
  /** Why an operation failed, or why its outcome is unknown. */
  readonly error?: unknown;
}

export type History = readonly Operation[];

/** Names a position in a history for a message, such as `line 12`. */
export type Locate = (position: number) => string;

/** Names a position in a history that came from no file. */
export const entryAt: Locate = (position) => `entry ${position + 1}`;

/** The process that records faults, and the `calm`, `deadline` and `outlasted` facts of the healed phase. */
export const NEMESIS = 'nemesis';

/** The process that records what holds for the whole run, such as `format`. */
export const SETUP = 'setup';

/** Whether a line can be part of an operation. Lines of the nemesis and of the setup are facts, whatever their type. */
export function isClient({ process }: Operation): boolean {
  // Comparing a number with a string is slow.
  return typeof process !== 'string' || (process !== NEMESIS && process !== SETUP);
}

/** The most levels of lists and objects in a value of a history or a schedule. */
export const DEEPEST_NESTING = 100;

/** The `error` of an operation that the simulator itself ended as `info`. */
export const ENDED_BY = {
  timeout: 'the client timed out',
  crash: 'the node crashed',
  kill: 'the node was killed',
} as const;

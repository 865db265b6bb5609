/** A schedule is the list of a run's steps: all that a replay needs in order to repeat it. */
import type { Json } from '../../history/plain-data.ts';

/** Names a message by its link, its type, and which of those it was, from 1 (the default). */
export interface MessageName {
  readonly from: string;
  readonly to: string;
  readonly type: string;
  readonly ordinal?: number;
}

/**
 * Messages between different `sides` are lost; a node on no side still reaches all. With `oneWay`, only those from an
 * earlier side to a later one are. In a `ring`, each node reaches just enough neighbours to see a majority.
 */
export type Partition =
  { readonly sides: readonly (readonly string[])[]; readonly oneWay?: boolean } | { readonly ring: readonly string[] };

/** The messages that a clog holds back: those that match every field given. */
export interface Clog {
  readonly from?: string;
  readonly to?: string;
  readonly type?: string;
}

export type DropCause = 'loss' | 'partition' | 'crash';

/** An unsynced write that outlasts a crash, by the fault `torn`. */
export interface KeptWrite {
  readonly key: string;
  /** Which of the different values written to the key since its last sync, from 1. Default: the latest. */
  readonly ordinal?: number;
  /** Which of the unsynced keys it is, from 1, in the order first written. Used only if none of them is `key`. */
  readonly place?: number;
  /** Of a write to a file, only this many bytes from its start stay. */
  readonly bytes?: number;
  /** Of a write to a file, this many of the first sectors do not stay. */
  readonly lostSectors?: number;
}

/** A program's call that fails, by the fault `disk-error`. */
export interface DiskError {
  /** Which of the step's calls that change or sync the disk, from 1. */
  readonly call: number;
  readonly code: 'ENOSPC' | 'EIO';
  /** A write gets this far first. */
  readonly bytes?: number;
}

/** What a step that runs a handler may add. */
export interface Handled {
  /** The results of the handler's calls of `random`. */
  readonly draws?: readonly number[];
  /** The node crashes once the handler has made this many sends, syncs and replies, or else at its end. */
  readonly crashAfter?: number;
  /** The crash comes sooner: once those effects are followed by this many writes, and before one more. */
  readonly afterWrites?: number;
  readonly keeps?: readonly KeptWrite[];
  readonly diskErrors?: readonly DiskError[];
}

export interface RequestStep extends Handled {
  readonly do: 'request';
  readonly node: string;
  readonly process?: number;
  readonly f: string;
  readonly key?: Json;
  readonly value?: Json;
  /** The client gives up after exactly this long without an answer. */
  readonly patienceMs?: number;
}

export type FaultStep =
  | { readonly do: 'crash'; readonly node: string; readonly keeps?: readonly KeptWrite[] }
  | ({ readonly do: 'restart'; readonly node: string } & Handled)
  | { readonly do: 'pause'; readonly node: string }
  | { readonly do: 'resume'; readonly node: string }
  | { readonly do: 'clock'; readonly node: string; readonly skewMs?: number; readonly percent?: number }
  | ({ readonly do: 'partition' } & Partition)
  | { readonly do: 'heal' }
  | ({ readonly do: 'clog' } & Clog)
  | ({ readonly do: 'unclog' } & Clog);

/** One line of a schedule. `at` is its virtual time in milliseconds, and `note` is for the reader. */
export type Step = { readonly at?: number; readonly note?: string } & (
  | { readonly do: 'start'; readonly node: string; readonly draws?: readonly number[] }
  | ({ readonly do: 'deliver' } & MessageName & Handled)
  | ({ readonly do: 'drop'; readonly cause?: DropCause } & MessageName)
  | ({ readonly do: 'timer'; readonly node: string; readonly name?: string } & Handled)
  | RequestStep
  | { readonly do: 'give-up'; readonly process: number }
  | FaultStep
  | { readonly do: 'calm' }
  // With `version: 1`, the healed phase is the one that schedules of that version were recorded with.
  // With `waitMs`, a phase that fails at its deadline is recorded only for that long.
  | { readonly do: 'settle'; readonly seed?: string; readonly version?: 1; readonly waitMs?: number }
);

/** The key under which messages are counted for their ordinals. */
export function channelOf(from: string, to: string, type: string): string {
  return `${from}\n${to}\n${type}`;
}

/** The node at which a step happens. */
export function nodeOf(step: Step): string | undefined {
  return 'node' in step ? step.node : step.do === 'deliver' ? step.to : undefined;
}

/** The schedule, made to end in a healed phase. */
export function withSettle(steps: readonly Step[]): readonly Step[] {
  return steps.some((step) => step.do === 'settle') ? steps : [...steps, { do: 'settle' }];
}

/** The fields that tell of a crash, without those that have nothing to say. */
export function crashFields(crashAfter?: number, afterWrites?: number, keeps: readonly KeptWrite[] = []): Handled {
  return {
    ...(crashAfter !== undefined && { crashAfter }),
    ...(afterWrites !== undefined && { afterWrites }),
    ...(keeps.length > 0 && { keeps }),
  };
}

/** Whether the step has a crash that only the fault `torn` allows. */
export function isTorn(step: Step): boolean {
  const { afterWrites, keeps = [] } = step as Handled;
  return afterWrites !== undefined || keeps.length > 0;
}

export function withoutTear(step: Step): Step {
  const { afterWrites: _, keeps: __, ...plain } = step as Step & Handled;
  return plain;
}

export function withoutTime(step: Step): Step {
  if (step.at === undefined) return step;
  const { at: _, ...untimed } = step;
  return untimed;
}

/** The steps of a schedule that are no faults, and the parts that steps are made of. */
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
  /** The node is killed once the handler has had this many effects (see `KillTrap`), or else at its end. */
  readonly killAfter?: number;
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

export type OrdinaryStep =
  | { readonly do: 'start'; readonly node: string; readonly draws?: readonly number[] }
  | ({ readonly do: 'deliver' } & MessageName & Handled)
  | ({ readonly do: 'drop'; readonly cause?: DropCause } & MessageName)
  | ({ readonly do: 'timer'; readonly node: string; readonly name?: string } & Handled)
  | RequestStep
  | { readonly do: 'give-up'; readonly process: number }
  | { readonly do: 'calm' }
  | SettleStep;

/** Runs the healed phase. */
export interface SettleStep {
  readonly do: 'settle';
  readonly seed?: string;
  /** With this, the phase is the one that schedules of version 1 were recorded with. */
  readonly version?: 1;
  /** A phase that fails at its deadline is recorded only for this long. */
  readonly waitMs?: number;
  /** The steps before it already show a violation. The phase is left out of the record if that outlasts it. */
  readonly confirms?: true;
}

/** Whether the step has a crash that only the fault `torn` allows. */
export function isTorn(step: { readonly do: string } & Handled): boolean {
  return step.afterWrites !== undefined || (step.keeps ?? []).length > 0;
}

/** The node at which a step happens. */
export function nodeOf(step: {
  readonly do: string;
  readonly node?: string;
  readonly to?: string;
}): string | undefined {
  return step.do === 'deliver' ? step.to : step.node;
}

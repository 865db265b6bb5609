/** A state of the exact search. Unlike the main search's, it knows how often each message may arrive, and when. */
import type { History, Operation } from '../../../history/operation.ts';
import type { Judgement } from '../../../history/verdict.ts';
import type { Invocation } from '../../../sim/api/workload.ts';
import type { MonitorState } from '../state-space/monitor.ts';
import type { NetworkMessage } from '../transitions/isolated-node.ts';
import type { LocalState, Transition } from '../transitions/transition.ts';
import type { Zone } from './zone.ts';

/** A message under way, a timer that is set, or a client's patience. It is the same object from state to state. */
export interface Pending {
  /** The key is equal for two that behave alike. */
  readonly key: string;
  /** The position of the node at which it falls due. A client's patience has none. */
  readonly node?: number;
  readonly message?: NetworkMessage;
  /** For a message that has arrived and may do so again: what it was when first sent. */
  readonly repeats?: Pending;
  /** For a message without a due time: its receiver's timers that were due when it was sent, and so come first. */
  behind?: readonly Pending[];
  readonly timer?: string;
  readonly process?: number;
  /** How long after its creation it falls due. Without it, it may happen at any time. */
  readonly afterMs?: readonly [min: number, max: number];
}

/** The first moment is at most so many milliseconds after the second. */
export type Limit = readonly [Pending | 'now', Pending | 'now', number];

/** One step between states. It loses a message, or gives up a request, if it has `taken` and no transition. */
export interface Move {
  readonly transition?: Transition;
  readonly taken?: Pending;
  /** The client that makes a request. */
  readonly process?: number;
  /** The speed of the node's clock during the handler. */
  readonly percent?: number;
}

export type Line = Omit<Operation, 'index' | 'time'>;

export interface KnownHistory {
  readonly id: number;
  readonly lines: History;
  /** The `invoke` lines, by request id. */
  readonly calls: readonly Line[];
  /** The ids of the requests that wait for an answer. */
  readonly open: readonly number[];
  readonly next: Map<string, KnownHistory>;
  judgement?: Judgement;
  invocations?: readonly Invocation[];
}

export interface ExactState {
  readonly locals: readonly LocalState[];
  readonly monitor: MonitorState;
  readonly history: KnownHistory;
  /** What has a due time, in the order of its creation. These are the zone's moments, from 1. */
  readonly timed: readonly Pending[];
  /** Messages that may arrive at any time, in the order sent. */
  readonly untimed: readonly Pending[];
  readonly zone: Zone;
  /** How it was first reached. */
  readonly origin?: {
    readonly parent: ExactState;
    readonly move: Move;
    readonly limits: readonly Limit[];
    readonly created: readonly Pending[];
  };
}

export function isSameLink(a: NetworkMessage | undefined, b: NetworkMessage): boolean {
  return a !== undefined && a.from === b.from && a.to === b.to;
}

/** The key is equal for states that differ at most in their zones. */
export function keyOf({ locals, monitor, history, timed, untimed }: ExactState, keepsOrder: boolean): string {
  const byLink = ({ message: a }: Pending, { message: b }: Pending): number => a!.from - b!.from || a!.to - b!.to;
  const textOf = ({ key, behind = [] }: Pending): string =>
    [key, ...behind.map((timer) => timed.indexOf(timer)).filter((at) => at >= 0)].join('>');
  const waiting = keepsOrder ? untimed.toSorted(byLink).map(textOf) : untimed.map(textOf).sort();
  return [locals.map(({ id }) => id), monitor.id, history.id, waiting, timed.map(({ key }) => key)].join('|');
}

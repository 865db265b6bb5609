import type { Operation } from '../../../history/operation.ts';
import type { Action, NetworkMessage, Reply, TimerSet } from './isolated-node.ts';

/** One node's state, disk and timers. */
export interface LocalState {
  readonly id: number;
  readonly position: number;
  readonly text: string;
  readonly status: 'running' | 'crashed';
  /** Kept only for invariants to read. */
  readonly state: unknown;
  readonly timers: readonly string[];
  readonly awaitsRequest: boolean;
  /** How many steps the node took to first reach this state. `origin` is the last of them. */
  readonly steps: number;
  readonly origin: Pick<Transition, 'from' | 'action'>;
  /**
   * The cached transitions from this state. The key is a message's id for a delivery, `~number` for a proposal, the
   * text of a client's request, and 'spontaneous' for timers, crashes and restarts.
   */
  readonly known: Map<number | string, readonly Transition[]>;
}

/** One step of one node. */
export interface Transition {
  readonly from: LocalState | undefined;
  readonly action: Action;
  readonly to: LocalState;
  readonly sends: readonly NetworkMessage[];
  /** Its `propose` and `decide` facts. */
  readonly facts: readonly Operation[];
  /** For the exact search: the timers that it sets, and, if histories are judged, all its facts and replies. */
  readonly timersSet: readonly TimerSet[];
  readonly lines: readonly (Operation | Reply)[];
  readonly crashes: boolean;
  /** The property that the handler broke by throwing. */
  readonly broke: string | undefined;
  /** Why the handler may have other results than those found. */
  readonly doubt: string | undefined;
  /** Whether it leaves the monitor's state unchanged. */
  readonly isInvisible: boolean;
}

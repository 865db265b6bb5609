/**
 * The search does not call a model directly. It goes through `Rules`, which also tell it what it may assume about each
 * operation, so that it can skip orders that make no difference. Registers, transactions and appends have rules of
 * their own, for speed. Any other model gets the general ones in `model-rules.ts`.
 *
 * An operation's deadline is its completion, by which it must have taken effect. An indeterminate operation usually has
 * none. Those without a deadline make up the pool, from which the search may take one at any later time.
 */
import type { Call } from '../../models/model.ts';

/** What the search may assume of an operation. */
export type Effect =
  /** The operation leaves the state as it is. */
  | 'reads'
  /** The operation is always possible, and gives the same state whatever came before. */
  | 'overwrites'
  /** The operation is always possible. */
  | 'extends'
  | 'other';

/** A class of identical operations. The search treats operations of one kind as interchangeable. */
export class Kind {
  readonly id: number;
  readonly call: Call;
  readonly reads: boolean;
  readonly overwrites: boolean;
  /** Whether the operation leaves no trace when it is placed just before an overwrite. */
  readonly hides: boolean;
  /** For a register, the ids of the value that is needed and of the value that is left. */
  from = -1;
  to = -1;
  /** The operations of this kind that have no deadline, in order of invocation. They are used up in that order. */
  pooled: Op[] | undefined = undefined;
  /**
   * Marks that keep one expansion from trying identical operations twice. `triedIn` is the last expansion that tried an
   * operation of this kind. `coveredIn` is the last that tried one at least as good as any with a later deadline.
   */
  triedIn = -1;
  coveredIn = -1;

  constructor(id: number, call: Call, effect: Effect) {
    this.id = id;
    this.call = call;
    this.reads = effect === 'reads';
    this.overwrites = effect === 'overwrites';
    this.hides = effect === 'overwrites' || effect === 'extends';
  }
}

/** The deadline of an operation that may take effect at any later time. */
export const NEVER = 2 ** 30 - 1;

/** One operation. Times are positions in the history. */
export interface Op {
  readonly invoke: number;
  readonly deadline: number;
  /** Whether the operation must be placed. An indeterminate one may be left out. */
  readonly required: boolean;
  readonly kind: Kind;
  /** Where its two bits lie in a configuration while it is open: the index of the word, and the lower bit. */
  word: number;
  bit: number;
  /** Whether it is in the trail that the search chose. `orderFromTrail` sets this once the search is over. */
  placed: boolean;
}

/** The state at the start of a stretch that is searched without regard to what came before it. */
export const ANY_STATE = Symbol('any state');

/** A model as the search sees it, for one key. Equal states should be identical by `===`. */
export interface Rules {
  readonly initial: unknown;
  /** Whether `step` accepts ANY_STATE. */
  readonly startsAnywhere: boolean;
  /** An upper estimate of the memory that one state takes. */
  readonly stateBytes: number;
  /** Classifies a call. The search asks this of every operation before the first `step`. */
  kindOf(call: Call): Kind;
  step(state: unknown, kind: Kind): unknown;
  /** Prepares for placing the `open` operations at `time`, and returns the kinds of the pool that could help them. */
  focus(open: readonly Op[], pool: readonly Kind[], time: number): readonly Kind[];
  /** Whether nothing in focus can make use of `state` before it is overwritten. */
  leadsNowhere(state: unknown): boolean;
}

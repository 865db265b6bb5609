import type { FaultName } from '../sim/cluster/faults.ts';

export const PARTITION_SHAPES = ['one', 'halves', 'bridge', 'ring', 'one-way'] as const;

export const STRATEGY_NAMES = ['classic', 'failover', 'chase', 'drift', 'stragglers', 'outage', 'midway'] as const;

/** A stored mix may also name a strategy that a system brought for itself. */
export const ALL_STRATEGY_NAMES = [...STRATEGY_NAMES, 'maelstrom'] as const;

export type StrategyName = (typeof ALL_STRATEGY_NAMES)[number];

export type PartitionShape = (typeof PARTITION_SHAPES)[number];

/** The faults whose rate is a chance in each beat. */
export const ROLLED_EACH_BEAT = ['crash', 'pause', 'clock', 'clog', 'partition'] as const;

/** The rates of a mix, each from 0 to 1. Each has the name of its fault, except that `tail` is of `delay`. */
export const RATE_NAMES = ['drop', 'duplicate', 'tail', ...ROLLED_EACH_BEAT] as const;

const DUPLICATES_A_NODE_BEAT = 4;

/** How rough one trial is. Faults of nodes and links are rolled for once a beat. */
export interface FaultMix {
  /** Any but `classic` also strikes in its own way, with the faults that are not pinned. */
  readonly strategy: StrategyName;
  /** The length of the fault phase. */
  readonly durationMs: number;
  /** The length of a beat, which is about one timeout of the protocol. */
  readonly beatMs: number;
  /** A message takes from 1 ms to this long, uniformly. */
  readonly delayMs: number;
  /**
   * The share of messages that are late. A late message waits for an ambush, or else takes at least 0.4 beats longer.
   * The extra delay has a long tail: one in ten takes ten times that.
   */
  readonly tail: number;
  /** The share of messages that are lost. */
  readonly drop: number;
  /** The share of deliveries after which the same message arrives again, soon or long afterwards. */
  readonly duplicate: number;
  /** Without a limit, a protocol that answers every copy would multiply its messages for ever. A pinned rate has none. */
  readonly mostDuplicates: number | undefined;
  /** The share of late and repeated messages that arrive just after their receiver next times out or restarts. */
  readonly ambush: number;
  /** The chance, for each running node in each beat, of a crash. */
  readonly crash: number;
  /** The chance of a further crash each time that a node sends or replies while it holds unsynced writes. */
  readonly exposure: number;
  /** A crashed node stays down for up to this long. */
  readonly outageMs: number;
  /** The chance, for each node in each beat, of a pause. */
  readonly pause: number;
  /** The chance, for each node in each beat, that its clock jumps and changes speed. */
  readonly clock: number;
  /** The chance, in each beat, that a link or a message type is held back for a while. */
  readonly clog: number;
  /** The chance, in each beat, of a new partition. */
  readonly partition: number;
  readonly shapes: readonly PartitionShape[];
}

/** Pins parts of the mix. Each seed draws the rest. */
export interface FaultSettings
  extends Partial<Pick<FaultMix, (typeof RATE_NAMES)[number] | 'durationMs' | 'delayMs' | 'shapes'>> {
  /** The faults that seeds draw from; `[]` is a perfect network. A pin holds whether or not its fault is listed. */
  readonly only?: readonly FaultName[];
  /** Every seed makes one run, of this strategy. Default: a `classic` run, and then perhaps one of another. */
  readonly strategy?: (typeof STRATEGY_NAMES)[number];
}

/** Puts the pins in place of what they pin in a drawn mix, and takes out the faults that are not allowed. */
export function pinned(drawn: FaultMix, allowed: readonly FaultName[], pins: FaultSettings, nodes: number): FaultMix {
  const ifAllowed = (fault: FaultName, rate: number): number => (rate > 0 && allowed.includes(fault) ? rate : 0);
  const durationMs = pins.durationMs ?? drawn.durationMs;
  const mostDuplicates = DUPLICATES_A_NODE_BEAT * nodes * Math.ceil(durationMs / drawn.beatMs);
  return {
    strategy: drawn.strategy,
    durationMs,
    beatMs: drawn.beatMs,
    delayMs: pins.delayMs ?? (allowed.includes('delay') ? drawn.delayMs : 1),
    tail: pins.tail ?? ifAllowed('delay', drawn.tail),
    drop: pins.drop ?? ifAllowed('drop', drawn.drop),
    duplicate: pins.duplicate ?? ifAllowed('duplicate', drawn.duplicate),
    mostDuplicates: pins.duplicate === undefined ? mostDuplicates : undefined,
    ambush: drawn.ambush,
    crash: pins.crash ?? ifAllowed('crash', drawn.crash),
    exposure: pins.crash === undefined ? ifAllowed('crash', drawn.exposure) : 0,
    outageMs: drawn.outageMs,
    pause: pins.pause ?? ifAllowed('pause', drawn.pause),
    clock: pins.clock ?? ifAllowed('clock', drawn.clock),
    clog: pins.clog ?? ifAllowed('clog', drawn.clog),
    partition: pins.partition ?? ifAllowed('partition', drawn.partition),
    shapes: pins.shapes ?? drawn.shapes,
  };
}

import { FAULT_NAMES, type FaultName } from '../sim/cluster/fault-counts.ts';
import type { Assumptions } from '../sim/legal/assumptions.ts';
import type { Random } from '../sim/random.ts';
import type { Profile } from './profile.ts';

export const PARTITION_SHAPES = ['one', 'halves', 'bridge', 'ring', 'one-way'] as const;

export type PartitionShape = (typeof PARTITION_SHAPES)[number];

/** The rates of a mix, each from 0 to 1. */
export const RATE_NAMES = ['drop', 'duplicate', 'tail', 'crash', 'pause', 'clock', 'clog', 'partition'] as const;

const DELAYS_IN_BEATS = [0.03, 0.15, 0.4, 0.8, 1.1, 1.4];
const OUTAGES_IN_BEATS = [0.05, 0.05, 0.5, 3];
const AMBUSH_SHARES = [0, 0.5, 0.9, 0.9];
const DUPLICATES_A_NODE_BEAT = 4;

/** How rough one trial is. Faults of nodes and links are rolled for once a beat. */
export interface FaultMix {
  /** The length of the fault phase. */
  readonly durationMs: number;
  /** About one timeout of the protocol. */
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
}

/** What any seed's mix could bring. A pin decides whether its fault is on, and `allowed` decides for the rest. */
export function assumptionsOf(
  allowed: readonly FaultName[],
  pins: FaultSettings,
  links: Assumptions['links'],
): Assumptions {
  const hasTail = pins.tail === undefined ? allowed.includes('delay') : pins.tail > 0;
  const delayMs = hasTail ? Infinity : (pins.delayMs ?? (allowed.includes('delay') ? Infinity : 1));
  const faults = FAULT_NAMES.filter((fault) => {
    if (fault === 'delay') return delayMs > 1;
    return pins[fault] === undefined ? allowed.includes(fault) : pins[fault] > 0;
  });
  return { faults, ...(links && { links }), ...(delayMs > 1 && delayMs < Infinity && { delayMs }) };
}

/** Each seed turns some faults fully off, since one fault can hide what another would show. */
export function drawMix(
  random: Random,
  profile: Profile,
  allowed: readonly FaultName[],
  pins: FaultSettings,
): FaultMix {
  // High rates are likelier than low ones, and all are rounded so that they read well in run.json.
  const rate = (fault: FaultName, chanceOn: number, highest: number): number => {
    const draw = random.fraction() / chanceOn;
    return draw < 1 && allowed.includes(fault) ? Math.ceil((1 - draw * draw) * highest * 1000) / 1000 : 0;
  };
  // Everything is drawn even when pinned, so that pinning one fault leaves a seed's others as they were.
  const beatMs = random.pick(profile.timeoutsMs);
  const beats = random.between(6, 20);
  const delayMs = Math.ceil(beatMs * random.pick(DELAYS_IN_BEATS));
  const tail = rate('delay', 0.7, 0.4);
  const drop = rate('drop', 0.5, 0.3);
  const duplicate = rate('duplicate', 0.75, 0.8);
  const crash = rate('crash', 0.55, 0.6);
  const exposure = rate('crash', 0.25, 0.7);
  const pause = rate('pause', 0.15, 0.15);
  const clock = rate('clock', 0.2, 0.15);
  const clog = rate('clog', 0.35, 0.8);
  const partition = rate('partition', 0.3, 0.5);
  const durationMs = pins.durationMs ?? beats * beatMs;
  const nodeBeats = profile.nodes * Math.ceil(durationMs / beatMs);
  return {
    durationMs,
    beatMs,
    delayMs: pins.delayMs ?? (allowed.includes('delay') ? delayMs : 1),
    tail: pins.tail ?? tail,
    drop: pins.drop ?? drop,
    duplicate: pins.duplicate ?? duplicate,
    mostDuplicates: pins.duplicate === undefined ? DUPLICATES_A_NODE_BEAT * nodeBeats : undefined,
    ambush: random.pick(AMBUSH_SHARES),
    crash: pins.crash ?? crash,
    exposure: pins.crash === undefined ? exposure : 0,
    outageMs: Math.ceil(beatMs * random.pick(OUTAGES_IN_BEATS)),
    pause: pins.pause ?? pause,
    clock: pins.clock ?? clock,
    clog: pins.clog ?? clog,
    partition: pins.partition ?? partition,
    shapes: pins.shapes ?? PARTITION_SHAPES,
  };
}

import type { FaultName } from '../sim/fault-counts.ts';
import type { Random } from '../sim/random.ts';
import type { Profile } from './profile.ts';

export const PARTITION_SHAPES = ['one', 'halves', 'bridge', 'ring', 'one-way'] as const;

export type PartitionShape = (typeof PARTITION_SHAPES)[number];

/** The rates of a mix, each from 0 to 1. */
export const RATE_NAMES = ['drop', 'duplicate', 'tail', 'crash', 'pause', 'clock', 'clog', 'partition'] as const;

/** How rough one trial is. Faults of nodes and links are rolled for once a beat. */
export interface FaultMix {
  /** The length of the fault phase. */
  readonly durationMs: number;
  /** About one timeout of the protocol. */
  readonly beatMs: number;
  /** A message takes from 1 ms to this long, uniformly. */
  readonly delayMs: number;
  /** The share of messages that take longer still: by half a beat at least, and by over n halves one time in n. */
  readonly tail: number;
  /** The share of messages that are lost. */
  readonly drop: number;
  /** The share of deliveries after which the same message arrives again, soon or long afterwards. */
  readonly duplicate: number;
  /** The chance, for each node in each beat, of a crash. */
  readonly crash: number;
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
export interface FaultSettings extends Partial<Omit<FaultMix, 'beatMs'>> {
  /** The faults that seeds draw from; `[]` is a perfect network. A pin holds whether or not its fault is listed. */
  readonly only?: readonly FaultName[];
}

/** Each seed turns some faults fully off, since one fault can hide what another would show. */
export function drawMix(
  random: Random,
  profile: Profile,
  allowed: readonly FaultName[],
  pins: FaultSettings,
): FaultMix {
  const rate = (fault: FaultName, chanceOn: number, highest: number): number => {
    const draw = random.fraction() / chanceOn;
    return draw < 1 && allowed.includes(fault) ? Math.ceil(draw * highest * 1000) / 1000 : 0;
  };
  // Everything is drawn even when pinned, so that pinning one fault leaves a seed's others as they were.
  const beatMs = random.pick(profile.timeoutsMs);
  const durationMs = beatMs * random.between(6, 20);
  const delayMs = Math.ceil(beatMs * random.pick([0.05, 0.2, 0.4, 0.6, 0.8, 1.2]));
  const tail = rate('delay', 0.7, 0.4);
  const drop = rate('drop', 0.6, 0.35);
  const duplicate = rate('duplicate', 0.6, 0.6);
  const crash = rate('crash', 0.5, 0.3);
  const pause = rate('pause', 0.25, 0.15);
  const clock = rate('clock', 0.2, 0.15);
  const clog = rate('clog', 0.5, 0.8);
  const partition = rate('partition', 0.4, 0.6);
  return {
    durationMs: pins.durationMs ?? durationMs,
    beatMs,
    delayMs: pins.delayMs ?? (allowed.includes('delay') ? delayMs : 1),
    tail: pins.tail ?? tail,
    drop: pins.drop ?? drop,
    duplicate: pins.duplicate ?? duplicate,
    crash: pins.crash ?? crash,
    pause: pins.pause ?? pause,
    clock: pins.clock ?? clock,
    clog: pins.clog ?? clog,
    partition: pins.partition ?? partition,
    shapes: pins.shapes ?? PARTITION_SHAPES,
  };
}

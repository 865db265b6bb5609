import type { ClientHabits } from '../../sim/api/workload.ts';
import type { Random } from '../../sim/random.ts';
import { type FaultMix, PARTITION_SHAPES, type StrategyName } from '../mix.ts';
import type { Nemesis } from '../nemesis.ts';
import type { Profile } from '../profile.ts';

/** One way to look for bugs. Every strategy also gets the faults that its mix has rates for. */
export interface Strategy {
  /** Draws everything, whatever is pinned, so that pinning one fault leaves a seed's others as they were. */
  drawMix(random: Random, profile: Profile): FaultMix;
  /** Plans the strategy's own strikes, and says how clients behave. */
  start?(nemesis: Nemesis): Omit<ClientHabits, 'onSurge'> | undefined;
  /** Unless its length is pinned, the fault phase ends after this many steps, which keeps a busy protocol's runs short. */
  readonly mostSteps?: number;
}

/** A long run on a fast network with no random faults, in which a cluster gets work done between strikes. */
export function quietMix(strategy: StrategyName, random: Random, profile: Profile): FaultMix {
  const beatMs = drawBeatMs(random, profile);
  return {
    strategy,
    beatMs,
    durationMs: random.between(10, 30) * beatMs,
    delayMs: Math.ceil(beatMs / random.pick([1000, 100, 40, 15])),
    ...{ tail: 0, drop: 0, duplicate: 0, crash: 0, exposure: 0, pause: 0, clock: 0, clog: 0, partition: 0, ambush: 0 },
    outageMs: Math.ceil(beatMs / 20),
    mostDuplicates: undefined,
    shapes: PARTITION_SHAPES,
  };
}

/**
 * A fault must outlast the protocol's failure detector to be noticed. That is seldom the shortest of several timers,
 * which is a heartbeat, and is often about as long as the cluster takes to begin serving. Longer beats cost more steps,
 * and so come less often.
 */
function drawBeatMs(random: Random, { waitsMs, warmUpMs }: Profile): number {
  const usualMs = Math.max(waitsMs[1] ?? waitsMs[0]!, waitsMs.findLast((ms) => ms <= 1.5 * warmUpMs) ?? 0);
  return random.weighted(waitsMs, (ms) => (ms < usualMs ? 0.15 : Math.sqrt(usualMs / ms)));
}

/** Clients give up sooner than usual only where a fault could leave them without an answer anyway. */
export function drawHabits(nemesis: Nemesis, patiencesInBeats = [1, 2, 4, 16]): Omit<ClientHabits, 'onSurge'> {
  const { random, mix } = nemesis;
  const leastBeats = (['partition', 'crash', 'pause', 'clog'] as const).some((fault) => nemesis.may(fault)) ? 0 : 4;
  return {
    crowd: random.pick(['few', 'usual', 'usual', 'many']),
    thinkMs: Math.ceil(mix.beatMs * random.pick([0.25, 0.5, 1, 2])),
    patienceMs: Math.ceil(mix.beatMs * Math.max(leastBeats, random.pick(patiencesInBeats))),
    routing: random.pick(['any', 'last-ok', 'own']),
    usesOneKey: random.chance(0.7),
  };
}

/** Gives each type of message one of `chances` for the whole run, so that a run dwells on a few types. */
export function chancesByType(random: Random, chances: readonly number[]): (type: string) => number {
  const chosen = new Map<string, number>();
  return (type) => {
    if (!chosen.has(type)) chosen.set(type, random.pick(chances));
    return chosen.get(type)!;
  };
}

import type { Verdict } from '../../history/verdict.ts';
import type { Measurements } from '../../sim/api/measurements.ts';
import type { System } from '../../sim/api/protocol.ts';
import type { ClientHabits } from '../../sim/api/workload.ts';
import type { Cluster } from '../../sim/cluster/cluster.ts';
import type { FaultName } from '../../sim/cluster/faults.ts';
import type { Assumptions } from '../../sim/legal/assumptions.ts';
import type { Delays } from '../../sim/network/delays.ts';
import type { Random } from '../../sim/random.ts';
import { type FaultMix, PARTITION_SHAPES, RATE_NAMES, type StrategyName } from '../mix.ts';
import type { Nemesis } from '../nemesis.ts';
import type { Profile } from '../profile.ts';

const NO_RATES = Object.fromEntries(RATE_NAMES.map((name) => [name, 0])) as Pick<FaultMix, (typeof RATE_NAMES)[number]>;

type ClientBehaviour = Omit<ClientHabits, 'onSurge'>;

/** One way to look for bugs. Every strategy also gets the faults that its mix has rates for. */
export interface Strategy {
  readonly name: StrategyName;
  /** Draws everything, whatever is pinned, so that pinning one fault leaves a seed's others as they were. */
  drawMix(random: Random, profile: Profile): FaultMix;
  /** Plans the strategy's own strikes, and says how clients behave. */
  start?(nemesis: Nemesis): ClientBehaviour | undefined;
  /** Unless its length is pinned, the fault phase ends after this many steps, which keeps a busy protocol's runs short. */
  readonly mostSteps?: number;
  /** The faults that are on only when named, and whose moments the strategy chooses itself. */
  readonly aims?: readonly FaultName[];
}

/** A system may bring a strategy of its own, which then makes the only run of every seed unless another is pinned. */
export interface OwnStrategy extends Strategy {
  /** The length of the fault phase, unless that is pinned. Such runs are long, so a search repeats fewer of them. */
  readonly durationMs: number;
  /** Where its users declare a `timeoutMs`, for a message that advises one. */
  readonly timeoutHint: string;
  /** Its network, on top of that of any `further` faults that were allowed or pinned. */
  delays(further: Delays, random: Random): Delays;
  /** What can happen under it, together with those further faults. */
  assumptions(further: Assumptions): Assumptions;
  /** Runs on after the fault phase's time is up, before the faults heal. It does so under a pinned strategy too. */
  finish(nemesis: Nemesis): void;
  /** Figures of a seeded run, which a soak adds up. */
  measure(run: Cluster, verdict: Verdict): Measurements;
}

export interface SystemWithStrategy extends System {
  readonly strategy?: OwnStrategy;
}

/** A long run on a fast network with no random faults, in which a cluster gets work done between strikes. */
export function quietMix(strategy: StrategyName, random: Random, profile: Profile): FaultMix {
  const beatMs = drawBeatMs(random, profile);
  return {
    strategy,
    beatMs,
    durationMs: random.between(10, 30) * beatMs,
    delayMs: Math.ceil(beatMs / random.pick([1000, 100, 40, 15])),
    ...NO_RATES,
    exposure: 0,
    ambush: 0,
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
export function drawClientBehaviour(nemesis: Nemesis, patiencesInBeats = [1, 2, 4, 16]): ClientBehaviour {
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

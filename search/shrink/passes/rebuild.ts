/**
 * A pass for programs. Deleting lines does little to their runs, since each operation rides on connections and
 * files that earlier ones opened, and each replay is slow. So this pass builds short runs afresh, from a few of the
 * failure's own requests and faults. Between those, messages arrive and disk calls finish promptly.
 */
import { Random } from '../../../sim/random.ts';
import type { Step } from '../../../sim/recording/schedule.ts';
import { sliceOf } from '../causes.ts';
import { movesOf } from '../edited-replay.ts';
import { plansFor, simplerPlans } from '../plans.ts';
import { type Plan, playPromptly } from '../prompt-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** The other passes can afford a run of this size. */
const SMALL_RUN = 25;
/** A request that is never answered would let timers tick for as long as the run is allowed. */
const LONGEST_RUN = 150;
const TRIES_AFTER_SUCCESS = 5;

type Planner = (shrinker: Shrinker, random: Random) => Iterable<Plan>;

export function* rebuild(shrinker: Shrinker, tries: number, planner: Planner = plansFor): Pass {
  if (shrinker.experiment.spec.asWritten) return;
  const builder = new Builder(shrinker, new Random(tries));
  let left = tries;
  for (const plan of planner(shrinker, builder.random)) {
    if (left-- <= 0 || shrinker.best.size <= SMALL_RUN) return;
    const { best } = shrinker;
    // Every node starts and answers in such a run, so it may be longer than the best until it is made simpler.
    const steps = yield* builder.play(plan, Math.min(2 * best.size, LONGEST_RUN));
    if (steps && (yield* builder.offer(steps))) yield* builder.simplify(plan, steps.length);
    if (shrinker.best !== best) left = Math.min(left, TRIES_AFTER_SUCCESS);
  }
}

class Builder {
  readonly random: Random;
  private readonly shrinker: Shrinker;
  private readonly tried = new Set<string>();

  constructor(shrinker: Shrinker, random: Random) {
    this.shrinker = shrinker;
    this.random = random;
  }

  /** The steps of a plan, if it is new and seems to fail. */
  *play(plan: Plan, mostSteps: number): Pass<Step[] | undefined> {
    const { shrinker } = this;
    const name = JSON.stringify(plan);
    if (this.tried.has(name)) return undefined;
    this.tried.add(name);
    const { cluster, steps } = playPromptly(shrinker.experiment, plan, mostSteps);
    const isFailing = shrinker.proof.shows(cluster);
    shrinker.count(cluster);
    cluster.release();
    yield;
    return isFailing ? steps : undefined;
  }

  /** Returns whether the steps do fail, even if they are no better than the best. */
  *offer(steps: readonly Step[]): Pass<boolean> {
    const { shrinker } = this;
    const found = shrinker.attempt(movesOf(steps), 'none', Infinity);
    shrinker.offer(found);
    yield;
    if (!found) return false;
    const slice = sliceOf(found);
    if (slice.length < Math.min(found.moves.length, shrinker.best.size)) yield* shrinker.improve(slice);
    return true;
  }

  /** Goes on to ever simpler plans that fail in fewer lines. */
  *simplify(plan: Plan, lines: number): Pass {
    const nodes = this.shrinker.experiment.layout.members.map(({ id }) => id);
    for (const simpler of simplerPlans(plan, nodes, this.random)) {
      const steps = yield* this.play(simpler, lines);
      if (steps && steps.length < lines && (yield* this.offer(steps)))
        return yield* this.simplify(simpler, steps.length);
    }
  }
}

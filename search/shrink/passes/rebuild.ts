/**
 * The first pass for programs. Deleting lines does little to their runs, since each operation rides on connections and
 * files that earlier ones opened, and each replay is slow. So this pass builds short runs afresh, from a few of the
 * failure's own requests and faults. Between those, messages arrive and disk calls finish promptly.
 */
import { sameValue } from '../../../history/plain-data.ts';
import { Random } from '../../../sim/random.ts';
import type { RequestStep, Step } from '../../../sim/recording/schedule.ts';
import { movesOf } from '../edited-replay.ts';
import { type Fault, type Plan, playPromptly } from '../prompt-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** The other passes can afford a run of this size. */
const SMALL_RUN = 40;
const MOST_TRIES = 600;
const TRIES_AFTER_SUCCESS = 20;

export function* rebuild(shrinker: Shrinker): Pass {
  if (!shrinker.experiment.layout.hasSockets || shrinker.experiment.spec.asWritten) return;
  const { steps, experiment } = shrinker;
  const random = new Random(1);
  const requests = steps.filter((step) => step.do === 'request');
  const witness = shrinker.original.history[shrinker.target.operations?.at(-1) ?? -1];
  const likeWitness = requests.filter(({ f, key }) => f === witness?.f && sameValue(key, witness.key));
  const kinds = faultsByKind(shrinker);
  const frame = {
    starts: steps.filter((step) => step.do === 'start'),
    settle: steps.find((step) => step.do === 'settle'),
  };
  for (let left = MOST_TRIES; left > 0 && shrinker.best.size > SMALL_RUN; left--) {
    const chosen = someRequests(requests, likeWitness, random);
    const faults = Array.from({ length: kinds.length === 0 ? 0 : random.pick([1, 1, 1, 2, 2, 0]) }, () =>
      placed(late(random.pick(kinds), random), chosen.length, random),
    );
    const plan: Plan = { ...frame, requests: chosen, faults, idleTimers: random.pick([0, 0, 0, 0, 1, 6]) };
    const played = playPromptly(experiment, plan, shrinker.best.size, random);
    const isFailing = shrinker.isFailing(played.cluster);
    played.cluster.release();
    if (isFailing) {
      const found = shrinker.attempt(movesOf(played.steps), 'none', shrinker.best.size);
      if (shrinker.offer(found)) left = Math.min(left, TRIES_AFTER_SUCCESS);
    }
    yield;
  }
}

/** A last request, mostly one like that which showed the failure, and a few before it, mostly on the same key. */
function someRequests(all: readonly RequestStep[], likeWitness: readonly RequestStep[], random: Random): RequestStep[] {
  if (all.length === 0) return [];
  const last = likeWitness.length > 0 && random.chance(0.9) ? late(likeWitness, random) : random.pick(all);
  const earlier = all.slice(0, all.indexOf(last));
  const related = earlier.filter(({ f, key }) => f !== last.f && sameValue(key, last.key));
  const pool = related.length > 0 && random.chance(0.8) ? related : earlier;
  const count = random.pick(likeWitness.length > 0 ? [1, 1, 1, 2, 3] : [0, 0, 1, 2]);
  const chosen = new Set(random.shuffled(pool).slice(0, count));
  return [...earlier.filter((request) => chosen.has(request)), last];
}

/** A timeout counts as a fault here, since it fires ahead of what would have been prompt. */
function faultsByKind({ steps, best }: Shrinker): Step[][] {
  const timeouts = best.moves.flatMap(({ step, timerKind }) => (timerKind && timerKind !== 'runtime' ? step : []));
  return [
    steps.filter((step) => step.do === 'crash' || 'crashAfter' in step),
    steps.filter((step) => 'keeps' in step),
    steps.filter((step) => 'diskErrors' in step),
    steps.filter((step) => step.do === 'drop'),
    timeouts.filter((step) => !('crashAfter' in step)),
  ].filter((kind) => kind.length > 0);
}

function placed(step: Step, requests: number, random: Random): Fault {
  // The last request mostly only shows what went wrong before it.
  const lastStage = requests > 1 && random.chance(0.8) ? requests - 1 : requests;
  const stage = requests === 0 || random.chance(0.1) ? 0 : random.between(1, lastStage);
  const node = 'node' in step ? step.node : step.do === 'deliver' ? step.to : undefined;
  const isCrash = step.do === 'crash' || ('crashAfter' in step && random.chance('keeps' in step ? 0.2 : 0.6));
  if (isCrash) {
    const crash: Step = step.do === 'crash' ? step : { do: 'crash', node: node! };
    return { step: crash, stage, passes: random.chance(0.5) ? Infinity : random.below(20) };
  }
  const isTimeout = step.do === 'timer' && !('crashAfter' in step || 'diskErrors' in step);
  return { step, stage, passes: isTimeout ? random.below(20) : random.pick([0, 0, 0, 1, 1, 2, 3, 5]) };
}

/** What came last is likelier to matter. */
function late<Item>(items: readonly Item[], random: Random): Item {
  return random.chance(0.35) ? items.at(-1)! : random.pick(items);
}

/**
 * A pass for programs. Deleting lines does little to their runs, since each operation rides on connections and
 * files that earlier ones opened, and each replay is slow. So this pass builds short runs afresh, from a few of the
 * failure's own requests and faults. Between those, messages arrive and disk calls finish promptly.
 */
import { canonical, sameValue } from '../../../history/plain-data.ts';
import { Random } from '../../../sim/random.ts';
import type { RequestStep, Step } from '../../../sim/recording/schedule.ts';
import { type Move, movesOf } from '../edited-replay.ts';
import { type Fault, type Plan, playPromptly } from '../prompt-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** The other passes can afford a run of this size. */
const SMALL_RUN = 25;
/** A request that is never answered would let timers tick for as long as the run is allowed. */
const LONGEST_RUN = 150;
const TRIES_AFTER_SUCCESS = 10;

export function* rebuild(shrinker: Shrinker, tries: number): Pass {
  const { experiment, proof } = shrinker;
  if (experiment.spec.asWritten) return;
  const { moves, evidence } = shrinker.best;
  const random = new Random(tries);
  const requests = requestsOf(moves);
  const witness = requestsOf(evidence.requests).at(-1);
  const likeWitness = requests.filter(({ f, key }) => f === witness?.f && sameValue(key, witness.key));
  /** A violation that is about replicas may take a read of each. */
  const everywhere = [...new Map(likeWitness.map((request) => [request.node, request])).values()];
  const kinds = faultsByKind(shrinker);
  const frame = {
    starts: shrinker.steps.filter((step) => step.do === 'start'),
    settle: moves.map(({ step }) => step).find((step) => step.do === 'settle'),
  };
  const tried = new Set<string>();
  for (let left = tries; left > 0 && shrinker.best.size > SMALL_RUN; left--) {
    const chosen = someRequests(requests, likeWitness, random);
    const faults = Array.from({ length: kinds.length === 0 ? 0 : random.pick([1, 1, 1, 2, 2, 0, 0]) }, () =>
      placed(late(random.pick(kinds), random), chosen.length, random),
    );
    const together = chosen.length > 2 && random.chance(0.5) ? chosen.length - 1 : 0;
    const isReadEverywhere = proof.ending.length > 0 && everywhere.length > 1 && random.chance(0.6);
    const plan: Plan = {
      ...frame,
      requests: isReadEverywhere ? [...chosen.slice(0, -1), ...everywhere] : chosen,
      faults,
      together,
      idleTimers: together > 0 && random.chance(0.5) ? undefined : random.pick([0, 0, 0, 0, 1, 6]),
    };
    const name = canonical([
      plan.requests,
      faults.map((fault) => ({ ...fault, passes: `${fault.passes}` })),
      together,
      plan.idleTimers,
    ]);
    if (tried.has(name)) continue;
    tried.add(name);
    const played = playPromptly(experiment, plan, Math.min(shrinker.best.size, LONGEST_RUN), random);
    const isFailing = proof.shows(played.cluster);
    shrinker.count(played.cluster);
    played.cluster.release();
    yield;
    if (!isFailing) continue;
    const found = shrinker.attempt(movesOf(played.steps), 'none', shrinker.best.size);
    if (shrinker.offer(found)) left = Math.min(left, TRIES_AFTER_SUCCESS);
    yield;
  }
}

function requestsOf(moves: readonly Move[]): RequestStep[] {
  return moves.map(({ step }) => step).filter((step) => step.do === 'request');
}

/** A last request, mostly one like that which showed the failure, and a few before it, mostly on the same key. */
function someRequests(all: readonly RequestStep[], likeWitness: readonly RequestStep[], random: Random): RequestStep[] {
  if (all.length === 0) return [];
  const last = likeWitness.length > 0 && random.chance(0.9) ? late(likeWitness, random) : random.pick(all);
  const earlier = all.slice(0, all.indexOf(last));
  const related = earlier.filter(({ f, key }) => f !== last.f && sameValue(key, last.key));
  const pool = related.length > 0 && random.chance(0.8) ? related : earlier;
  const count = random.pick(likeWitness.length > 0 ? [1, 1, 1, 2, 2, 3] : [0, 0, 1, 2]);
  const chosen = new Set(random.shuffled(pool).slice(0, count));
  return [...earlier.filter((request) => chosen.has(request)), last];
}

/** A timeout counts as a fault here, since it fires ahead of what would have been prompt. */
function faultsByKind({ steps, best }: Shrinker): Step[][] {
  const timeouts = best.moves.flatMap(({ step, timer }) => (timer && timer.kind !== 'runtime' ? step : []));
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

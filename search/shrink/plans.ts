/** Chooses short runs to try in place of a long one, from its own requests and faults. prompt-replay.ts plays them. */
import { sameValue } from '../../history/plain-data.ts';
import type { Random } from '../../sim/random.ts';
import { nodeOf, type RequestStep, type Step } from '../../sim/recording/schedule.ts';
import type { Move } from './edited-replay.ts';
import { type Fault, type Plan, plainDraw, stopsNode } from './prompt-replay.ts';
import type { Shrinker } from './shrinker.ts';

/** How many steps of an operation pass before its node times out, in the plans that are tried first. */
const STEPS_BEFORE_TIMEOUT = [3, 6];
const MOST_KINDS_OF_UPDATE = 2;
/** How often a request is tried with other random numbers, which may send it to a nearer server. */
const REDRAWS = 4;

/** Plans without end: first the usual shapes of a failure, and then random ones. */
export function* plansFor(shrinker: Shrinker, random: Random): Generator<Plan> {
  const { moves, evidence } = shrinker.best;
  const requests = requestsOf(moves);
  const witness = requestsOf(evidence.requests).at(-1);
  const likeWitness = requests.filter(({ f, key }) => f === witness?.f && sameValue(key, witness.key));
  /** A violation that is about replicas may take a read of each. */
  const everywhere = [...new Map(likeWitness.map((request) => [request.node, request])).values()];
  const mayReadEverywhere = shrinker.proof.ending.length > 0 && everywhere.length > 1;
  const kinds = faultsByKind(shrinker);
  const plain = emptyPlan(shrinker);
  if (witness) yield* deployPlans(plain, moves, witness);
  if (witness) yield* usualPlans(plain, moves, witness);
  for (;;) {
    const chosen = someRequests(requests, likeWitness, random);
    const faults = Array.from({ length: kinds.length === 0 ? 0 : random.pick([1, 1, 1, 2, 2, 0, 0]) }, () =>
      placed(late(random.pick(kinds), random), chosen.length, random),
    );
    const together = chosen.length > 2 && random.chance(0.5) ? chosen.length - 1 : 0;
    yield {
      ...plain,
      requests: mayReadEverywhere && random.chance(0.6) ? [...chosen.slice(0, -1), ...everywhere] : chosen,
      faults,
      together,
      idleTimers: together > 0 && random.chance(0.5) ? undefined : random.pick([0, 0, 0, 0, 1, 6]),
    };
  }
}

export function emptyPlan({ steps, best }: Shrinker): Plan {
  return {
    starts: steps.filter((step) => step.do === 'start'),
    settle: best.moves.map(({ step }) => step).find((step) => step.do === 'settle'),
    requests: [],
    faults: [],
    together: 0,
    idleTimers: 0,
    silent: [],
    mostTimeouts: Infinity,
  };
}

/** The plans that are one thing simpler than this one. */
export function* simplerPlans(plan: Plan, nodes: readonly string[], random: Random): Generator<Plan> {
  const { requests, faults, silent } = plan;
  for (const at of faults.keys()) yield { ...plan, faults: faults.toSpliced(at, 1) };
  const requestsOfStall = plan.stall ? (plan.stall.fate === 'overtaken' ? 2 : 1) : 0;
  for (let at = requestsOfStall; at < requests.length - 1; at++) {
    const earlier = (fault: Fault): Fault =>
      fault.stage > Math.max(at, 1) ? { ...fault, stage: fault.stage - 1 } : fault;
    const together = plan.together > at ? plan.together - 1 : plan.together;
    yield { ...plan, requests: requests.toSpliced(at, 1), faults: faults.map(earlier), together };
  }
  for (const node of nodes) {
    if (silent.includes(node) || requests.some((request) => request.node === node)) continue;
    for (const mostTimeouts of new Set([0, 1, plan.mostTimeouts]))
      yield { ...plan, silent: [...silent, node], mostTimeouts };
  }
  const last = requests.at(-1);
  for (let left = REDRAWS; left > 0 && last?.draws?.some((draw) => plainDraw(draw) > 0); left--) {
    const draws = last.draws.map((draw) => plainDraw(draw) && random.between(2 ** 16, 2 ** 32 - 1));
    yield { ...plan, requests: requests.with(-1, { ...last, draws }) };
  }
}

/** A program gets SIGTERM while it holds the work of one update, and has the next on its way. */
function* deployPlans(plain: Plan, moves: readonly Move[], witness: RequestStep): Generator<Plan> {
  const related = requestsOf(moves).filter(({ f, key }) => f !== witness.f && sameValue(key, witness.key));
  const [first, second] = related.slice(-2);
  if (!first || !second) return;
  const requests = [first, { ...second, node: first.node }, witness];
  for (const node of new Set(moves.flatMap(({ step }) => (step.do === 'deploy' ? step.node : [])))) {
    yield { ...plain, requests, faults: [{ step: { do: 'deploy', node }, stage: 2, passes: 0 }] };
  }
}

/** An update and then the read that showed the failure. Between them every crash strikes, or the update times out. */
function* usualPlans(plain: Plan, moves: readonly Move[], witness: RequestStep): Generator<Plan> {
  const related = requestsOf(moves).filter(({ f, key }) => f !== witness.f && sameValue(key, witness.key));
  const updates = [...new Map(related.map((request) => [request.f, request])).values()];
  const stops = new Map(moves.flatMap(({ step }) => stopIn(step) ?? []).map((step) => [nodeOf(step), step]));
  const crashes = [...stops.values()].map((step): Fault => ({ step, stage: 1, passes: Infinity }));
  for (const update of updates.slice(0, MOST_KINDS_OF_UPDATE)) {
    const plan = { ...plain, requests: [update, witness] };
    yield { ...plan, faults: crashes };
    for (const passes of STEPS_BEFORE_TIMEOUT) {
      yield { ...plan, faults: [{ step: { do: 'timer', node: update.node }, stage: 1, passes }] };
    }
  }
}

/** The crash, kill or deploy that a step is or holds, as a plain step of its own. */
function stopIn(step: Step): Step | undefined {
  const node = nodeOf(step)!;
  if (step.do === 'crash' || 'crashAfter' in step) return { do: 'crash', node };
  if (step.do === 'kill' || 'killAfter' in step) return { do: 'kill', node };
  return step.do === 'deploy' ? { do: 'deploy', node } : undefined;
}

export function requestsOf(moves: readonly Move[]): RequestStep[] {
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
    steps.filter(stopIn),
    steps.filter((step) => 'keeps' in step),
    steps.filter((step) => 'diskErrors' in step),
    steps.filter((step) => step.do === 'drop'),
    timeouts.filter((step) => !stopIn(step)),
  ].filter((kind) => kind.length > 0);
}

function placed(step: Step, requests: number, random: Random): Fault {
  // The last request mostly only shows what went wrong before it.
  const lastStage = requests > 1 && random.chance(0.8) ? requests - 1 : requests;
  const stage = requests === 0 || random.chance(0.1) ? 0 : random.between(1, lastStage);
  const stop = stopIn(step);
  if (stop && (stopsNode(step) || random.chance('keeps' in step ? 0.2 : 0.6))) {
    return { step: stopsNode(step) ? step : stop, stage, passes: random.chance(0.5) ? Infinity : random.below(20) };
  }
  const isTimeout = step.do === 'timer' && !stop && !('diskErrors' in step);
  return { step, stage, passes: isTimeout ? random.below(20) : random.pick([0, 0, 0, 1, 1, 2, 3, 5]) };
}

/** What came last is likelier to matter. */
function late<Item>(items: readonly Item[], random: Random): Item {
  return random.chance(0.35) ? items.at(-1)! : random.pick(items);
}

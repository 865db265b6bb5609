/**
 * Plans for failures in which one operation is held up part way while another passes it, as in a race or when a lease
 * runs out. Each is made from a message that was overtaken in the failing run.
 */
import type { RequestStep } from '../../sim/recording/schedule.ts';
import type { Move } from './edited-replay.ts';
import { emptyPlan, requestsOf } from './plans.ts';
import type { Plan, Stall } from './prompt-replay.ts';
import type { Shrinker } from './shrinker.ts';

/** An operation that comes first in a run takes more messages to get as far, since it must open its connection. */
const EXTRA_MESSAGES = [1, 2, 0, 3];
/** A message counts as overtaken if another operation took this many steps while it was under way. */
const FEWEST_STEPS_PASSING = 3;

interface Overtaking {
  readonly slow: Move;
  readonly fast: Move;
  readonly stall: Stall;
  /** How many steps the fast operation took meanwhile. */
  readonly lead: number;
}

/** The slow operation, the fast one, and then the one that showed the failure. The likeliest plans come first. */
export function* overtakingPlans(shrinker: Shrinker): Generator<Plan> {
  const { moves, evidence } = shrinker.best;
  const witness = evidence.requests.at(-1);
  const plain = emptyPlan(shrinker);
  const isNamed = ({ slow }: Overtaking): number => Number(slow !== witness && evidence.requests.includes(slow));
  const found = overtakingsIn(moves, requestsOf(evidence.requests).at(-1));
  found.sort((a, b) => isNamed(b) - isNamed(a) || b.lead - a.lead);
  for (const { slow, fast, stall } of found) {
    const requests = requestsOf([...new Set([slow, fast, witness ?? fast])]);
    for (const extra of EXTRA_MESSAGES) yield { ...plain, requests, stall: { ...stall, passes: stall.passes + extra } };
  }
}

/** The latest come first. An operation of the witness's kind is taken for a read, which overtakes without harm. */
function overtakingsIn(moves: readonly Move[], witness: RequestStep | undefined): Overtaking[] {
  const isUpdate = ({ step }: Move): boolean => step.do === 'request' && step.f !== witness?.f;
  const owners: (Move | undefined)[] = [];
  for (const { step, cause, key } of moves) {
    // A timer may carry on an operation, as a retry does. It is credited to its node's latest update.
    const isOfNode = (other: Move): boolean =>
      isUpdate(other) && 'node' in other.step && 'node' in step && other.step.node === step.node;
    if (step.do === 'timer') owners.push(moves.slice(0, key).findLast(isOfNode));
    else owners.push(step.do === 'request' ? moves[key] : owners[cause ?? -1]);
  }
  return moves.toReversed().flatMap(({ step, key, cause = -1, playedAtMs = 0 }) => {
    const [slow, sender] = [owners[key], moves[cause]];
    if (step.do !== 'deliver' || !slow || !sender) return [];
    const passing = owners
      .slice(cause + 1, key)
      .filter((owner): owner is Move => owner !== undefined && owner !== slow && isUpdate(owner));
    const leadOf = (fast: Move): number => passing.filter((owner) => owner === fast).length;
    const [fast] = [...new Set(passing)].sort((a, b) => leadOf(b) - leadOf(a));
    if (!fast || leadOf(fast) < FEWEST_STEPS_PASSING) return [];
    const { from, to } = step;
    let passes = 0;
    for (let earlier: Move | undefined = sender; earlier; earlier = moves[earlier.cause ?? -1]) {
      if (earlier.step.do === 'deliver' && earlier.step.from === from && earlier.step.to === to) passes++;
    }
    const waitMs = Math.max(1, playedAtMs - (sender.playedAtMs ?? 0) - leadOf(fast));
    return [{ slow, fast, lead: leadOf(fast), stall: { from, to, passes, waitMs } }];
  });
}

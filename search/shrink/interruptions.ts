/**
 * Plans for failures in which one operation is interrupted part way: another overtakes it, as in a race or when a lease
 * runs out, or it times out or loses its connection. Each is made from a message that met that fate in the failing run.
 */
import { nodeOf } from '../../sim/recording/schedule.ts';
import type { Move } from './edited-replay.ts';
import { emptyPlan, requestsOf } from './plans.ts';
import type { Plan, Stall } from './prompt-replay.ts';
import type { Shrinker } from './shrinker.ts';

/** An operation that comes first in a run takes more messages to get as far, since it must open its connection. */
const EXTRA_MESSAGES = [1, 2, 0, 3];
/** A message counts as overtaken if another operation took this many steps while it was under way. */
const FEWEST_STEPS_PASSING = 3;

interface Interruption {
  /** The request of the operation that was interrupted. */
  readonly victim: Move;
  /** The request of the operation that overtook it, if one did. */
  readonly rival?: Move;
  /** How far the rival got meanwhile, or else how far the victim had got. The further, the likelier it did harm. */
  readonly progress: number;
  /** What brings the interruption about, once `extra` more messages have passed than in the failing run. */
  cause(extra: number): Partial<Plan>;
}

/** The victim, any rival, and then the operation that showed the failure. The likeliest plans come first. */
export function* interruptedPlans(shrinker: Shrinker): Generator<Plan> {
  const { moves, evidence } = shrinker.best;
  const witness = evidence.requests.at(-1);
  const readF = requestsOf(evidence.requests).at(-1)?.f;
  // An operation of the witness's kind is taken for a read, which overtakes without harm.
  const isUpdate = ({ step }: Move): boolean => step.do === 'request' && step.f !== readF;
  const owners = ownersOf(moves, isUpdate);
  const isNamed = ({ victim }: Interruption): number =>
    Number(victim !== witness && evidence.requests.includes(victim));
  const found = moves.toReversed().flatMap((move) => interruptionsAt(move, moves, owners, isUpdate));
  found.sort((a, b) => isNamed(b) - isNamed(a) || b.progress - a.progress);
  const [races, others] = [found.filter(({ rival }) => rival), found.filter(({ rival }) => !rival)];
  const inTurn = found.flatMap((_, at) => [races[at], others[at]]).filter((one) => one !== undefined);
  const plain = emptyPlan(shrinker);
  for (const { victim, rival = victim, cause } of inTurn) {
    const requests = requestsOf([...new Set([victim, rival, witness ?? victim])]);
    for (const extra of EXTRA_MESSAGES) yield { ...plain, requests, ...cause(extra) };
  }
}

/** The request that led to each move. A timer may carry on an operation, so it goes to its node's latest update. */
function ownersOf(moves: readonly Move[], isUpdate: (move: Move) => boolean): (Move | undefined)[] {
  const owners: (Move | undefined)[] = [];
  const latest = new Map<string | undefined, Move>();
  for (const move of moves) {
    const { step, cause = -1 } = move;
    if (isUpdate(move)) latest.set(nodeOf(step), move);
    owners.push(step.do === 'request' ? move : step.do === 'timer' ? latest.get(step.node) : owners[cause]);
  }
  return owners;
}

function interruptionsAt(
  { step, key, cause = -1, playedAtMs = 0 }: Move,
  moves: readonly Move[],
  owners: readonly (Move | undefined)[],
  isUpdate: (move: Move) => boolean,
): Interruption[] {
  const [victim, sender] = [owners[key], moves[cause]];
  if ((step.do !== 'deliver' && step.do !== 'drop') || !victim || !sender) return [];
  const { from, to } = step;
  let passes = 0;
  for (let earlier: Move | undefined = sender; earlier; earlier = moves[earlier.cause ?? -1]) {
    if (earlier.step.do === 'deliver' && earlier.step.from === from && earlier.step.to === to) passes++;
  }
  const stall =
    (fate: Stall['fate'], waitMs = 0, link = { from, to }) =>
    (extra: number) => ({ stall: { ...link, passes: passes + extra, fate, waitMs } });
  if (step.do === 'drop') return isUpdate(victim) ? [{ victim, progress: passes, cause: stall('lost') }] : [];

  const found: Interruption[] = [];
  const passing = owners
    .slice(cause + 1, key)
    .filter((owner): owner is Move => owner !== undefined && owner !== victim && isUpdate(owner));
  const leadOf = (rival: Move): number => passing.filter((owner) => owner === rival).length;
  const [rival] = [...new Set(passing)].sort((a, b) => leadOf(b) - leadOf(a));
  if (rival && leadOf(rival) >= FEWEST_STEPS_PASSING) {
    const waitMs = Math.max(1, playedAtMs - (sender.playedAtMs ?? 0) - leadOf(rival));
    found.push({ victim, rival, progress: leadOf(rival), cause: stall('overtaken', waitMs) });
  }
  // A request that arrives after its timeout does what a prompt one with a late answer does, and that blocks no retry.
  const answering = from === nodeOf(victim.step) ? { from: to, to: from } : { from, to };
  const isTimeout = (move: Move): boolean =>
    move.timer?.kind === 'program' && nodeOf(move.step) === nodeOf(victim.step);
  if (isUpdate(victim) && moves.slice(cause + 1, key).some(isTimeout))
    found.push({ victim, progress: passes, cause: stall('timed-out', 0, answering) });
  return found;
}

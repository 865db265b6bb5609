/**
 * A schedule from which nothing can be deleted may still be longer than a neighbour: one that uses another acceptor,
 * an older message or a different order. This pass walks among failing schedules at random, from a fixed seed.
 */
import type { Layout } from '../../../sim/cluster/layout.ts';
import { Random } from '../../../sim/random.ts';
import { nodeOf, type Step } from '../../../sim/recording/schedule.ts';
import type { Move } from '../edited-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** The walk ends once it has replayed this many steps without finding anything shorter. */
const PATIENCE_IN_STEPS = 200_000;
const MOST_REPLAYS_A_PAIR_OF_LINES = 30;
/** How much longer than the best a schedule on the way may be. */
const SLACK = 2;
/** The key of an added move, which no other names as its cause. */
const UNKEYED = -2;
const REBINDINGS = ['none', 'newest', 'newest', 'oldest'] as const;

type Edit = (moves: readonly Move[], at: number, random: Random, layout: Layout) => readonly Move[];

const remove: Edit = (moves, at) => moves.toSpliced(at, 1);

const shift: Edit = (moves, at, random) => moves.toSpliced(at, 1).toSpliced(random.below(moves.length), 0, moves[at]!);

/** A request is never repeated, since checkers may count on each being unique. */
const repeat: Edit = (moves, at, random) => {
  const move = moves[at]!;
  if (move.step.do !== 'deliver' && move.step.do !== 'timer') return moves;
  return moves.toSpliced(random.below(moves.length), 0, { ...move, key: UNKEYED });
};

const takeAnotherMessage: Edit = (moves, at, random) => {
  const { step, key } = moves[at]!;
  if (step.do !== 'deliver') return moves;
  return moves.with(at, { key, step: { ...step, ordinal: random.between(1, (step.ordinal ?? 1) + 1) } });
};

/** Within a stretch of the schedule, replaces a node with another of the same role, or swaps the two. */
const substitutePeer: Edit = (moves, at, random, layout) => {
  const { step } = moves[at]!;
  const node = step.do === 'deliver' && random.chance(0.5) ? step.from : nodeOf(step);
  if (node === undefined) return moves;
  const peer = random.pick(layout.members[layout.positions.get(node)!]!.group.ids);
  const isExchange = random.chance(0.5);
  const rename = (id: string): string => (id === node ? peer : id === peer && isExchange ? node : id);
  const start = random.chance(0.25) ? 0 : at;
  const end = random.chance(0.5) ? moves.length : random.between(at + 1, moves.length);
  return moves.map((move, place) =>
    place >= start && place < end ? { ...move, step: renamed(move.step, rename) } : move,
  );
};

const EDITS = [remove, remove, remove, shift, shift, repeat, takeAnotherMessage, substitutePeer, substitutePeer];

export function* randomWalk(shrinker: Shrinker): Pass {
  const random = new Random(1);
  let here = shrinker.best;
  let since = { work: shrinker.work, replays: shrinker.replays };
  const isPatient = (): boolean =>
    shrinker.work - since.work < PATIENCE_IN_STEPS &&
    shrinker.replays - since.replays < MOST_REPLAYS_A_PAIR_OF_LINES * shrinker.best.moves.length ** 2;
  while (isPatient()) {
    let { moves } = here;
    for (let edits = random.between(1, 2); edits > 0 && moves.length > 0; edits--) {
      moves = random.pick(EDITS)(moves, random.below(moves.length), random, shrinker.experiment.layout);
    }
    const found = shrinker.attempt(moves, random.pick(REBINDINGS), shrinker.best.size + SLACK);
    if (found && found.size < shrinker.best.size) since = { work: shrinker.work, replays: shrinker.replays };
    shrinker.offer(found);
    here = found ?? here;
    yield;
  }
}

function renamed(step: Step, rename: (id: string) => string): Step {
  if (step.do === 'deliver' || step.do === 'drop') return { ...step, from: rename(step.from), to: rename(step.to) };
  return 'node' in step ? { ...step, node: rename(step.node) } : step;
}

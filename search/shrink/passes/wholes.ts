/**
 * A replay of programs is costly, and one step of theirs seldom goes alone. So these passes come first, and delete
 * things whole: what the violation cannot depend on, then operations, faults, nodes, a node's lives and connections.
 */
import { isFaultStep, nodeOf, withoutTime } from '../../../sim/recording/schedule.ts';
import { sliceOf } from '../causes.ts';
import type { Move } from '../edited-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';
import { deleteEnding, omitNetworkFaults } from './thin.ts';

/** A run of more steps than this is worth a bisection, to within half as many. */
const LONG_RUN = 200;
/** Groups are tried in at most this many parts, before another kind of group has its turn. */
const MOST_PARTS = 16;

/** Splits the best schedule into groups of moves that go together. The earliest group comes first. */
type Grouping = (moves: readonly Move[], shrinker: Shrinker) => Move[][];

/** Deletes what the violation cannot depend on, or failing that, all that follows it. */
export function* slice(shrinker: Shrinker): Pass {
  // A loss that each later read shows again names only the last of those.
  if (shrinker.proof.ending.length > 0 && shrinker.best.size > LONG_RUN) yield* deleteEnding(shrinker, LONG_RUN / 2);
  const { moves } = shrinker.best;
  const kept = sliceOf(shrinker.best);
  if (kept.length === moves.length || (yield* shrinker.improve(kept))) return;
  const end = kept.at(-1)!.key + 1;
  if (end < moves.length) yield* shrinker.improve(moves.slice(0, end));
}

export function* deleteWholes(shrinker: Shrinker): Pass {
  yield* omitNetworkFaults(shrinker);
  yield* shrinker.normalizeEach(withoutTime);
  for (let before = Infinity; shrinker.best.size < 0.8 * before; ) {
    before = shrinker.best.size;
    for (const grouping of [idleRequests, standingFaults, operations, nodes, lives, connections, timers]) {
      yield* deleteGroups(shrinker, grouping);
    }
    yield* slice(shrinker);
  }
}

/** Tries to delete all the groups, then halves, and so on down to single ones while there are few. */
function* deleteGroups(shrinker: Shrinker, grouping: Grouping): Pass {
  const groups = (): Move[][] => grouping(shrinker.best.moves, shrinker);
  const halved = (length: number): number => (length > 1 ? Math.ceil(Math.min(length, groups().length) / 2) : 0);
  for (let length = groups().length; length > 0 && groups().length <= MOST_PARTS * length; length = halved(length)) {
    for (let end = groups().length; end > 0; end = Math.min(end - length, groups().length)) {
      const doomed = new Set(
        groups()
          .slice(Math.max(0, end - length), end)
          .flat(),
      );
      yield* shrinker.improve(shrinker.best.moves.filter((move) => !doomed.has(move)));
    }
  }
}

/** The requests that were answered at once and sent nothing, such as those that a follower refuses. */
const idleRequests: Grouping = (moves, shrinker) => {
  const causes = new Set(moves.map(({ cause }) => cause));
  const isIdle = ({ key, lines = 0 }: Move): boolean => !causes.has(key) && lines - (moves[key - 1]?.lines ?? 0) > 1;
  const idle = operations(moves, shrinker).flat().filter(isIdle);
  return idle.length > 0 ? [idle] : [];
};

/** Each request that the violation does not name. The messages that it causes go with it. */
const operations: Grouping = (moves, { best }) =>
  moves.filter((move) => move.step.do === 'request' && !best.evidence.requests.includes(move)).map((move) => [move]);

/** All steps of one kind of fault on one node, such as its pauses and their ends. */
const standingFaults: Grouping = (moves) =>
  groupsBy(moves, ({ step }) => (isFaultStep(step) && !isCrashOrRestart(step.do) ? (nodeOf(step) ?? '') : undefined));

/** Each crash with its restart, and then each of a node's lives, from one restart to the next. */
const lives: Grouping = (moves) => {
  const restarts = new Map<string | undefined, number>();
  const life = (move: Move): string | undefined => {
    const node = nodeOf(move.step);
    const count = restarts.get(node) ?? 0;
    if (move.step.do === 'restart') restarts.set(node, count + 1);
    return node === undefined ? undefined : `${node} ${count}`;
  };
  const ended = groupsBy(moves, life).filter((group) => group.at(-1)!.step.do === 'restart');
  return [...ended, ...ended.map((group) => group.filter(({ step }) => isCrashOrRestart(step.do)))];
};

const nodes: Grouping = (moves, { best }) =>
  groupsBy(moves, ({ step }) => nodeOf(step)).filter(
    (group) => !group.some((move) => best.evidence.requests.includes(move)),
  );

const connections: Grouping = (moves) => groupsBy(moves, ({ stream }) => stream);

/** Each time that a program's own timer fires, with the messages that it causes. */
const timers: Grouping = (moves) =>
  moves.filter(({ timer }) => timer && timer.kind !== 'runtime').map((move) => [move]);

function isCrashOrRestart(name: string): boolean {
  return ['crash', 'kill', 'deploy', 'restart'].includes(name);
}

function groupsBy(moves: readonly Move[], labelOf: (move: Move) => string | undefined): Move[][] {
  const groups = new Map<string, Move[]>();
  for (const move of moves) {
    const label = labelOf(move);
    if (label !== undefined && !groups.get(label)?.push(move)) groups.set(label, [move]);
  }
  return [...groups.values()];
}

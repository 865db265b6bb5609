/** Reorders steps that do not depend on one another, so that a story follows one chain of causes at a time. */

import { nodeOf, withoutTime } from '../../../sim/recording/schedule.ts';
import { type Move, START } from '../edited-replay.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

const MOST_LINES = 300;
const MOST_REPLAYS_OF_PROGRAMS = 30;

interface Place {
  readonly move: Move;
  /** The places that must come first. */
  readonly needs: readonly Place[];
  /** The key of the request, timer or fault that began its chain of messages. */
  readonly root: number;
  /** How many messages lie between that and this. */
  readonly depth: number;
}

export function* arrange(shrinker: Shrinker): Pass {
  const { moves } = shrinker.best;
  if (moves.length > MOST_LINES) return;
  const wanted = readingOrder(linkPlaces(moves)).map(({ move }) => move);
  if (yield* shrinker.normalize(wanted.map(untimed))) return;
  // The order matters in some way that causes do not show, as for clients' operations. Go as far as it allows.
  let order = moves;
  const lastReplay = shrinker.replays + (shrinker.experiment.layout.hasSockets ? MOST_REPLAYS_OF_PROGRAMS : Infinity);
  for (const [at, move] of wanted.entries()) {
    for (let to = order.indexOf(wanted[at - 1]!) + 1; to < order.indexOf(move); to++) {
      if (shrinker.replays >= lastReplay) return;
      const next = order.filter((other) => other !== move).toSpliced(to, 0, move);
      if (!(yield* shrinker.normalize(next))) continue;
      if (shrinker.best.moves.length < moves.length) return;
      order = next;
    }
  }
}

function untimed(move: Move): Move {
  return { ...move, step: withoutTime(move.step) };
}

/** A step needs its message's sender and its node's previous step. One of no node, such as a partition, is a barrier. */
function linkPlaces(moves: readonly Move[]): Place[] {
  const places: Place[] = [];
  const latest = new Map<string | undefined, Place>();
  for (const move of moves) {
    const node = nodeOf(move.step);
    const sender = move.cause === undefined || move.cause === START ? undefined : places[move.cause];
    const earlier = node === undefined ? [...latest.values()] : [latest.get(node), latest.get(undefined)];
    const needs = [sender, ...earlier].filter((place) => place !== undefined);
    const place = { move, needs, root: sender?.root ?? move.key, depth: sender ? sender.depth + 1 : 0 };
    places.push(place);
    latest.set(node, place);
  }
  return places;
}

/** Takes each ending in turn, with all that leads to it. A broadcast's deliveries stay together where they can. */
function readingOrder(places: readonly Place[]): Place[] {
  const needed = new Set(places.flatMap(({ needs }) => needs));
  const told = new Set<Place>();
  const isReady = (place: Place): boolean => !told.has(place) && place.needs.every((need) => told.has(need));
  let root: number | undefined;
  for (const ending of places.filter((place) => !needed.has(place))) {
    const leading = new Set([ending]);
    for (const place of leading) for (const need of place.needs) leading.add(need);
    while (!told.has(ending)) {
      const ready = [...leading].filter(isReady);
      const next = ready.sort((a, b) => Number(b.root === root) - Number(a.root === root) || byChain(a, b))[0]!;
      const siblings = places.filter(
        (place) => place === next || (place.depth > 0 && place.move.cause === next.move.cause),
      );
      for (const place of siblings.filter(isReady).sort(byChain)) told.add(place);
      root = next.root;
    }
  }
  return [...told];
}

function byChain(a: Place, b: Place): number {
  const [first = '', second = ''] = [nodeOf(a.move.step), nodeOf(b.move.step)];
  return (
    a.root - b.root || a.depth - b.depth || Number(first > second) - Number(first < second) || a.move.key - b.move.key
  );
}

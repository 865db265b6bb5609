/** What leads to what among the moves of one play, whose keys are their places. */
import { nodeOf } from '../../sim/recording/schedule.ts';
import type { Move } from './edited-replay.ts';

/** The move that wrote a line of the history. */
export function moveOfLine(moves: readonly Move[], line: number): Move | undefined {
  return moves.find(({ lines = 0 }) => lines > line);
}

/** These moves, and all that could have influenced them by a message or by an earlier step of the same node. */
export function pastOf(moves: readonly Move[], ends: readonly Move[]): Set<Move> {
  const past = new Set(ends);
  const nodes = new Set<string | undefined>();
  for (const move of moves.toReversed()) {
    const { step, cause } = move;
    const node = step.do === 'drop' ? step.to : nodeOf(step);
    if (!past.has(move) && !(node !== undefined && nodes.has(node))) continue;
    past.add(move);
    nodes.add(node);
    const sender = moves[cause ?? -1];
    if (sender) past.add(sender);
  }
  return past;
}

/** What leads to what among the moves of one play, whose keys are their places. */
import { nodeOf } from '../../sim/recording/schedule.ts';
import type { Move } from './edited-replay.ts';

/** The moves that began and ended the operations which a violation names. */
export interface Evidence {
  readonly requests: readonly Move[];
  readonly endings: readonly Move[];
}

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

/** What could have influenced the evidence, or else the last move. A healed phase may depend on anything. */
export function sliceOf({ moves, evidence }: { moves: readonly Move[]; evidence: Evidence }): readonly Move[] {
  if (moves.at(-1)?.step.do === 'settle') return moves;
  const ends = evidence.endings.length > 0 ? evidence.endings : moves.slice(-1);
  const end = Math.max(...ends.map(({ key }) => key));
  const past = pastOf(moves, ends);
  return moves.filter((move) => past.has(move) || (move.key < end && move.step.do === 'give-up'));
}

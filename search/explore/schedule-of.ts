import type { Layout } from '../../sim/cluster/layout.ts';
import { channelOf, type Step } from '../../sim/recording/schedule.ts';
import type { Move } from './moves.ts';
import { type Letter, proposal } from './stage.ts';

/** The schedule that makes the ordinary engine take these moves. */
export function scheduleOf({ members }: Layout, moves: readonly Move[]): Step[] {
  const counts = new Map<string, number>();
  /** By letter: the ordinals of its copies. Each delivery uses up one, but the last stays to be duplicated. */
  const copies = new Map<Letter, number[]>();
  const linkOf = ({ from, to, type }: Letter) => ({ from: members[from]!.id, to: members[to]!.id, type });

  function stepOf({ take: { cue, draws, crashAfter }, to }: Move): Step {
    const node = members[to.position]!.id;
    const handled = { ...(draws.length > 0 && { draws }), ...(crashAfter !== undefined && { crashAfter }) };
    if (cue.do === 'timer') return { do: 'timer', node, name: cue.name, ...handled };
    if (cue.do === 'request') return { do: 'request', node, ...proposal(cue.number), ...handled };
    if (cue.do !== 'deliver') return { do: cue.do, node, ...handled };
    const ordinals = copies.get(cue.letter)!;
    const ordinal = ordinals.length > 1 ? ordinals.shift() : ordinals[0];
    return { do: 'deliver', ...linkOf(cue.letter), ordinal, ...handled };
  }

  return moves.flatMap((move) => {
    const step = stepOf(move);
    for (const letter of move.sends) {
      const { from, to, type } = linkOf(letter);
      const ordinal = (counts.get(channelOf(from, to, type)) ?? 0) + 1;
      counts.set(channelOf(from, to, type), ordinal);
      copies.set(letter, [...(copies.get(letter) ?? []), ordinal]);
    }
    return step.do === 'start' && !step.draws ? [] : step;
  });
}

/** The search lets any letter arrive again, which is more than the links of an immune node do. */
export function repeatsReliableMessage({ members }: Layout, moves: readonly Move[]): boolean {
  const underWay: Letter[] = [];
  for (const { take, sends } of moves) {
    if (take.cue.do === 'deliver') {
      const { letter } = take.cue;
      if (underWay.includes(letter)) underWay.splice(underWay.indexOf(letter), 1);
      else if (members[letter.from]!.group.role.immune || members[letter.to]!.group.role.immune) return true;
    }
    underWay.push(...sends);
  }
  return false;
}

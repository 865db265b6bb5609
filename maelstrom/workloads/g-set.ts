import { asBroadcast, checkBroadcast, checkNothingInvented } from '../checkers/broadcast.ts';
import { anything, listOf } from '../schema.ts';
import { everyNodeHasAll, unusedValue } from './broadcast.ts';
import { finalRead } from './final-read.ts';
import { anySuccess, type MaelstromWorkload } from './workload.ts';

/** A grow-only set promises what a broadcast does, and is judged as one. */
export function gSet(): MaelstromWorkload {
  return {
    generator(history) {
      let next = unusedValue(history, 'add');
      return ({ random }) => (random.chance(0.5) ? { f: 'add', value: next++ } : { f: 'read' });
    },
    final: () => finalRead(),
    mayRepeatFinal: true,
    goal(nodes) {
      const { due, met } = everyNodeHasAll(nodes);
      return { due, met: (line) => met(asBroadcast(line)) };
    },
    client: () =>
      function* ({ f, value }) {
        if (f === 'read') return (yield { type: 'read' }).value ?? [];
        yield { type: 'add', element: value };
      },
    replies: { add_ok: {}, read_ok: { value: listOf(anything) } },
    outcomeOfError: () => 'info',
    checkers: [checkBroadcast, checkNothingInvented].map((check) => (history) => check(history.map(asBroadcast))),
    progress: anySuccess('acknowledged an add', 'add'),
  };
}

import type { Operation } from '../../sim/index.ts';
import { checkBroadcast, checkNothingInvented } from '../checkers/broadcast.ts';
import { anything, listOf } from '../schema.ts';
import { everyNodeHasAll } from './broadcast.ts';
import { finalRead } from './final-read.ts';
import type { MaelstromWorkload } from './workload.ts';

/** A grow-only set promises what a broadcast does, and is judged as one. */
export function gSet(): MaelstromWorkload {
  return {
    generator(history) {
      let next = history.reduce((least, { f, value }) => (f === 'add' ? Math.max(least, Number(value) + 1) : least), 0);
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
        if (f === 'read') return { value: (yield { type: 'read' }).value ?? [] };
        yield { type: 'add', element: value };
        return {};
      },
    replies: { add_ok: {}, read_ok: { value: listOf(anything) } },
    outcomeOfError: () => 'info',
    checkers: [checkBroadcast, checkNothingInvented].map((check) => (history) => check(history.map(asBroadcast))),
    progressed: (history) => history.some(({ type, f }) => type === 'ok' && f === 'add'),
    progressLabel: 'acknowledged an add',
  };
}

function asBroadcast(line: Operation): Operation {
  return line.f === 'add' ? { ...line, f: 'broadcast' } : line;
}

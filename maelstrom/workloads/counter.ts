import { CounterTracker, checkFinalCount, FINAL } from '../checkers/final-count.ts';
import { integer } from '../schema.ts';
import { finalRead } from './final-read.ts';
import { anySuccess, type MaelstromWorkload } from './workload.ts';

export const pnCounter = (): MaelstromWorkload => counter(-5);
export const gCounter = (): MaelstromWorkload => counter(0);

const HIGHEST_DELTA = 4;
/** A read is ten times as likely as an add of any one delta. */
const READ_WEIGHT = 10;

function counter(lowestDelta: number): MaelstromWorkload {
  return {
    generator: () => (turn) => {
      const delta = turn.random.between(lowestDelta, HIGHEST_DELTA + READ_WEIGHT);
      return delta > HIGHEST_DELTA ? { f: 'read' } : { f: 'add', value: delta };
    },
    final: () => finalRead({ f: 'read', value: FINAL }),
    goal(due) {
      const tracker = new CounterTracker();
      return {
        due,
        met(line) {
          tracker.add(line);
          return due.every((node) => tracker.finalReads.get(node)?.isPossible);
        },
      };
    },
    client: () =>
      function* ({ f, value }) {
        if (f === 'read') return (yield { type: 'read' }).value;
        yield { type: 'add', delta: value };
      },
    replies: { add_ok: {}, read_ok: { value: integer } },
    outcomeOfError: () => 'info',
    checkers: [checkFinalCount],
    progress: anySuccess('acknowledged an add', 'add'),
  };
}

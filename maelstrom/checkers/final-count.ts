/** An eventually consistent counter. Only what nodes read once the faults have healed is judged. */
import { type History, NEMESIS, type Operation } from '../../history/operation.ts';
import { type Judgement, judgementOf, unknown, VALID } from '../../history/verdict.ts';

/** The value with which a final read is invoked. */
export const FINAL = 'final';

/** What was known of the adds when a read began. */
interface Adds {
  /** The sum of the adds that were acknowledged. */
  sum: number;
  /** How many adds of each delta were not acknowledged. Even a refused one may have counted, as in Maelstrom. */
  readonly open: Map<number, number>;
}

interface FinalRead extends Adds {
  readonly invoked: number;
  readonly completed: number;
  readonly isPossible: boolean;
}

/** Follows a history of `add` and `read` operations. Give it each line in turn. */
export class CounterTracker {
  /** By node: its first impossible final read, or else its latest. */
  readonly finalReads = new Map<string | undefined, FinalRead>();
  private readonly adds: Adds = { sum: 0, open: new Map() };
  private readonly begun = new Map<Operation['process'], Adds & { invoked: number }>();
  private position = -1;

  add({ process, type, f, value, node }: Operation): void {
    const at = ++this.position;
    const { adds, begun } = this;
    if (process === NEMESIS && f === 'calm') {
      this.finalReads.clear();
      begun.clear();
    } else if (f === 'add' && (type === 'invoke' || type === 'ok')) {
      const delta = value as number;
      adds.open.set(delta, (adds.open.get(delta) ?? 0) + (type === 'ok' ? -1 : 1));
      if (type === 'ok') adds.sum += delta;
    } else if (f === 'read' && type === 'invoke') {
      if (value !== FINAL) begun.delete(process);
      else begun.set(process, { sum: adds.sum, open: new Map(adds.open), invoked: at });
    } else if (f === 'read' && type === 'ok') {
      const known = begun.get(process);
      if (!known || this.finalReads.get(node)?.isPossible === false) return;
      this.finalReads.set(node, { ...known, completed: at, isPossible: canReach(known, value as number) });
    }
  }
}

/** A final read must be the sum of the acknowledged adds and of some of the others. Nodes need not agree on which. */
export function checkFinalCount(history: History): Judgement {
  const nodes = history.findLast((line) => line.process === NEMESIS && line.f === 'deadline')?.value;
  if (!Array.isArray(nodes)) return VALID;
  const tracker = new CounterTracker();
  for (const line of history) tracker.add(line);
  for (const [node, read] of tracker.finalReads) {
    if (read.isPossible) continue;
    const { value, time } = history[read.completed]!;
    const count = [...read.open.values()].reduce((sum, one) => sum + one, 0);
    const others = count === 0 ? '' : `, and no choice among the ${count} with an open outcome makes up the difference`;
    const message = `${node} read ${value} at ${time} ms, after all faults had healed, but the acknowledged adds sum to ${read.sum}${others}`;
    return judgementOf([{ property: 'final-count', message, operations: [read.invoked, read.completed] }]);
  }
  const silent = nodes.find((node) => !tracker.finalReads.has(node));
  return silent === undefined ? VALID : unknown(`${silent} answered no read after the faults had healed`);
}

/** Bit i of `sums` says that the open adds can come to i more than their least sum. */
function canReach({ sum, open }: Adds, total: number): boolean {
  let least = sum;
  let sums = 1n;
  for (const [delta, count] of open) {
    least += Math.min(delta, 0) * count;
    // Groups of 1, 2, 4, … and the rest can make up every number of equal adds.
    for (let size = 1, left = count; left > 0; left -= size, size *= 2) {
      sums |= sums << BigInt(Math.abs(delta) * Math.min(size, left));
    }
  }
  return total >= least && ((sums >> BigInt(total - least)) & 1n) === 1n;
}

import { idOf } from '../../checkers/jepsen/operations.ts';
import { type History, NEMESIS, type Operation } from '../../history/operation.ts';
import { canonical, show } from '../../history/plain-data.ts';
import { type Judgement, judgementOf, unknown, VALID, type Violation } from '../../history/verdict.ts';

const MOST_NAMED = 5;

interface Read {
  readonly invoked: number;
  readonly completed: number;
  /** The messages that it returned, or undefined if its result was no list. */
  readonly messages: ReadonlySet<string> | undefined;
}

/** A message that must reach every node. */
interface Known {
  readonly message: string;
  readonly broadcast: number;
  /** The line that first acknowledged it or read it. */
  readonly since: number;
}

/** Follows a history of `broadcast` and `read` operations. Give it each line in turn. */
export class BroadcastTracker {
  private readonly broadcasts = new Map<unknown, number>();
  private readonly known = new Map<unknown, Known>();
  private readonly invocations = new Map<Operation['process'], number>();
  /** By node: its latest read that began after the faults had healed. */
  private readonly finalReads = new Map<string | undefined, Read>();
  private calmAt = Number.POSITIVE_INFINITY;
  private position = -1;

  add({ process, type, f, value, node }: Operation): void {
    const at = ++this.position;
    if (process === NEMESIS && f === 'calm') {
      this.calmAt = at;
      this.finalReads.clear();
    } else if (type === 'invoke') {
      this.invocations.set(process, at);
      if (f === 'broadcast') this.broadcasts.set(idOf(value), at);
    } else if (type === 'ok' && f === 'broadcast') this.learn(value);
    else if (type === 'ok' && f === 'read') {
      const list = Array.isArray(value) ? value : undefined;
      for (const message of list ?? []) this.learn(message);
      const invoked = this.invocations.get(process)!;
      if (invoked > (this.finalReads.get(node)?.invoked ?? this.calmAt)) {
        this.finalReads.set(node, { invoked, completed: at, messages: list && new Set(list.map(canonical)) });
      }
    }
  }

  finalRead(node: string): Read | undefined {
    return this.finalReads.get(node);
  }

  missingFrom({ messages }: Read): Known[] {
    return [...this.known.values()].filter(({ message }) => !messages?.has(message));
  }

  private learn(value: unknown): void {
    const id = idOf(value);
    const broadcast = this.known.has(id) ? undefined : this.broadcasts.get(id);
    if (broadcast === undefined) return;
    this.known.set(id, { message: canonical(value), broadcast, since: this.position });
  }
}

/**
 * Checks that no message is lost. A message that was acknowledged, or that any read returned, must be in the last read
 * of each node that the `deadline` fact names. Earlier reads may be stale. As in Maelstrom, order and repeats
 * are ignored.
 */
export function checkBroadcast(history: History): Judgement {
  const reads = finalReadsOf(history);
  const failed = reads.find(({ lost }) => lost.length > 0);
  if (failed) return judgementOf([lossAt(failed.node, failed.read!, failed.lost, history)]);
  const silent = reads.find(({ read }) => !read);
  return silent ? unknown(`${silent.node} answered no read after the faults had healed`) : VALID;
}

/** The messages that break `delivery` at any node, each as the position of its broadcast. */
export function undelivered(history: History): Set<number> {
  return new Set(finalReadsOf(history).flatMap(({ lost }) => lost.map(({ broadcast }) => broadcast)));
}

/** Each node that owes a final read, with that read and the messages that it should have had. */
function finalReadsOf(history: History): { node: string; read?: Read; lost: Known[] }[] {
  const nodes = history.findLast((line) => line.process === NEMESIS && line.f === 'deadline')?.value;
  if (!Array.isArray(nodes)) return [];
  const tracker = new BroadcastTracker();
  for (const line of history) tracker.add(line);
  return nodes.map((node) => {
    const read = tracker.finalRead(node);
    return { node, read, lost: read ? tracker.missingFrom(read).filter(({ since }) => since < read.invoked) : [] };
  });
}

/** Checks that reads return only messages that some client had begun to broadcast. */
export function checkNothingInvented(history: History): Judgement {
  const sent = new Set<unknown>();
  for (const [at, { type, f, value, node }] of history.entries()) {
    if (type === 'invoke' && f === 'broadcast') sent.add(idOf(value));
    if (type !== 'ok' || f !== 'read' || !Array.isArray(value)) continue;
    const invented = value.findIndex((one) => !sent.has(idOf(one)));
    if (invented < 0) continue;
    const message = `${node} read the message ${show(value[invented])}, which no client had sent`;
    return judgementOf([{ property: 'unexpected-elements', kind: 'safety', message, operations: [at] }]);
  }
  return VALID;
}

function lossAt(node: string, read: Read, lost: readonly Known[], history: History): Violation {
  const first = lost[0]!;
  const { value, time } = history[read.completed]!;
  const named = lost.slice(0, MOST_NAMED).map(({ message }) => message);
  const more = lost.length > MOST_NAMED ? ` and ${lost.length - MOST_NAMED} more` : '';
  const witness = history[first.since]!;
  const calmMs = history.findLast(({ process, f }) => process === NEMESIS && f === 'calm')?.time;
  const since = `although all faults had healed${calmMs === undefined ? '' : ` at ${calmMs} ms`}`;
  return {
    property: 'delivery',
    kind: 'liveness',
    message:
      `${node} still lacked ${lost.length > 1 ? 'the messages' : 'the message'} ${named.join(', ')}${more} at ${time} ms, ` +
      `${since}: it read ${show(value)}${read.messages ? '' : ', which is no list'}. ` +
      `${witness.node} had ${witness.f === 'read' ? 'read' : 'acknowledged'} ${first.message} at ${witness.time} ms`,
    operations: [first.broadcast, first.since, read.invoked, read.completed],
  };
}

/** A line of a grow-only set's history, as the line of a broadcast that promises the same. */
export function asBroadcast(line: Operation): Operation {
  return line.f === 'add' ? { ...line, f: 'broadcast' } : line;
}

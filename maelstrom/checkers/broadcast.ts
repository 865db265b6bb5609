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
  const nodes = history.findLast((line) => line.process === NEMESIS && line.f === 'deadline')?.value;
  if (!Array.isArray(nodes)) return VALID;
  const tracker = new BroadcastTracker();
  for (const line of history) tracker.add(line);
  let silent: string | undefined;
  for (const node of nodes) {
    const read = tracker.finalRead(node);
    const violation = read && lossAt(node, read, tracker, history);
    if (violation) return judgementOf([violation]);
    if (!read) silent ??= node;
  }
  return silent === undefined ? VALID : unknown(`${silent} answered no read after the faults had healed`);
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

function lossAt(node: string, read: Read, tracker: BroadcastTracker, history: History): Violation | undefined {
  const lost = tracker.missingFrom(read).filter(({ since }) => since < read.invoked);
  const [first] = lost;
  if (!first) return undefined;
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

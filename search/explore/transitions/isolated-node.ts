/**
 * Runs the handlers of one node, in the ordinary engine, and captures what they do. The search thus checks the same
 * code, with the same meaning, as the simulator runs.
 */
import type { Operation } from '../../../history/operation.ts';
import { copy } from '../../../history/plain-data.ts';
import type { Message, Outcome } from '../../../sim/api/actor.ts';
import type { Invocation } from '../../../sim/api/workload.ts';
import { Cluster } from '../../../sim/cluster/cluster.ts';
import type { Driver } from '../../../sim/cluster/driver.ts';
import type { Layout } from '../../../sim/cluster/layout.ts';
import type { Node, Timer } from '../../../sim/cluster/node.ts';
import { type UnsyncedKey, unsyncedKeys } from '../../../sim/disk/torn.ts';
import { Envelope } from '../../../sim/network/envelope.ts';
import { Generators } from '../../../sim/random.ts';
import type { Handled } from '../../../sim/recording/schedule.ts';
import { exactText } from './exact-text.ts';

const MOST_DRAWS = 32;
const UNUSED_GENERATORS = new Generators('');

/** A message in the network. Equal messages on one link share an id. Nodes are named by position. */
export interface NetworkMessage {
  readonly id: number;
  readonly from: number;
  readonly to: number;
  readonly type: string;
  readonly message: Message;
}

/** What can happen to a node. A request's `number` counts the requests of the whole schedule, from 0. Without an `invocation`, it is a proposal. */
export type NodeEvent =
  | { readonly do: 'start' | 'crash' | 'restart' }
  | { readonly do: 'deliver'; readonly message: NetworkMessage }
  | { readonly do: 'timer'; readonly name: string }
  | { readonly do: 'request'; readonly number: number; readonly invocation?: Invocation };

/** A node's answer to a client's request. */
export interface Reply {
  readonly id: number;
  readonly outcome: Outcome;
  readonly value?: unknown;
  readonly error?: string;
}

/** A timer that a handler set and left standing. */
export interface TimerSet {
  readonly name: string;
  readonly minMs: number;
  readonly maxMs: number;
  /** How many messages the handler had sent by then. */
  readonly sendsBefore: number;
}

/** An event with its choices made: the handler's random draws, and where it crashes. Draws not given are 0. */
export interface Action extends Pick<Handled, 'afterWrites' | 'keeps'> {
  readonly event: NodeEvent;
  readonly draws: readonly number[];
  readonly crashAfter: number | undefined;
}

/** What a handler did, besides changing its node. */
export class HandlerOutput {
  readonly sent: Envelope[] = [];
  /** Its facts and replies, in order. */
  readonly lines: (Operation | Reply)[] = [];
  timersSet: TimerSet[] = [];
  /** The bound of each of its draws. */
  readonly drawBounds: number[] = [];
  effects = 0;
  /** With `torn`: the moments just before its writes, and what was unsynced if it crashed. */
  readonly writePoints: Pick<Action, 'crashAfter' | 'afterWrites'>[] = [];
  unsynced: readonly UnsyncedKey[] = [];
  readClock = false;
  /** It was stopped, because it might have drawn for ever. */
  drewTooOften = false;
  /** The property that it broke by throwing. */
  broke: string | undefined = undefined;
}

/** The same values, in the same order, as the consensus workload's. */
export function proposal(requestNumber: number): Invocation {
  return { f: 'propose', value: `v${requestNumber + 1}` };
}

/** One node in a cluster of the ordinary engine, whose other nodes never start. */
export class IsolatedNode implements Driver {
  readonly node: Node;
  /** The requests that it has had since it last started. */
  requestCount = 0;
  private readonly cluster: Cluster;
  private readonly tears: boolean;
  private draws: readonly number[] = [];
  private output = new HandlerOutput();

  constructor(layout: Layout, position: number, tears = false) {
    this.tears = tears;
    this.cluster = new Cluster(layout, this, UNUSED_GENERATORS, { maxSteps: Infinity });
    this.node = this.cluster.nodes[position]!;
    this.node.now = () => {
      this.output.readClock = true;
      return 0;
    };
    // The request may have been made of another node, so the search itself keeps track of which are open.
    this.cluster.calls.answer = (id, outcome, value, error) => {
      this.takeFacts();
      if (this.node.status !== 'crashed') this.output.lines.push({ id, outcome, value: copy(value), error });
    };
  }

  run({ event, draws, crashAfter = Infinity, afterWrites = Infinity, keeps = [] }: Action): HandlerOutput {
    const { cluster, node } = this;
    const output = new HandlerOutput();
    this.output = output;
    this.draws = draws;
    node.effectsDone = 0;
    node.writesDone = 0;
    node.trap = (next, effectsDone) => {
      output.effects = effectsDone;
      if (next !== 'write') return next !== 'end' && effectsDone >= crashAfter;
      output.writePoints.push({ crashAfter: effectsDone, afterWrites: node.writesDone });
      return effectsDone >= crashAfter && node.writesDone >= afterWrites;
    };
    if (this.tears) {
      cluster.tear = (unsynced) => {
        output.unsynced = unsynced;
        return keeps;
      };
    }
    this.perform(event);
    if (node.status === 'crashed') this.requestCount = 0;
    this.takeFacts();
    output.timersSet = output.timersSet.filter((set) => node.timers.some(({ name }) => name === set.name));
    output.broke = cluster.halt?.property;
    return output;
  }

  text(): string {
    return nodeText(this.node, this.requestCount, this.tears);
  }

  sent(envelope: Envelope): void {
    this.output.sent.push(envelope);
  }

  draw(_node: Node, bound: number): number {
    const { output } = this;
    if (output.drawBounds.length < MOST_DRAWS) return this.draws[output.drawBounds.push(bound) - 1] ?? 0;
    output.drewTooOften = true;
    throw new RangeError('too many draws');
  }

  timerSet({ name, earliestMs, latestMs }: Timer): void {
    const { output } = this;
    const set = { name, minMs: earliestMs, maxMs: latestMs, sendsBefore: output.sent.length };
    output.timersSet = [...output.timersSet.filter((earlier) => earlier.name !== name), set];
  }

  // The search says what clients do, so there is nothing to plan.

  private takeFacts(): void {
    for (const line of this.cluster.history.splice(0)) {
      if (line.type === 'info') this.output.lines.push({ ...line, index: 0, value: copy(line.value) });
    }
  }

  private perform(event: NodeEvent): void {
    const { cluster, node } = this;
    if (event.do === 'deliver') {
      const { id, from, type, message } = event.message;
      cluster.deliver(new Envelope(id, cluster.nodes[from]!, node, type, message));
    } else if (event.do === 'timer') cluster.fire(node.timers.find((timer) => timer.name === event.name)!);
    else if (event.do === 'request') {
      if (!event.invocation) this.requestCount++;
      cluster.calls.made = event.number;
      cluster.request(node, event.invocation ?? proposal(event.number));
    } else if (event.do === 'crash') cluster.crash(node);
    else if (event.do === 'restart') cluster.restart(node);
    else cluster.boot(node);
  }
}

/**
 * The text of all that a node's future depends on. Timers' due times are left out, since the exact search keeps them in
 * its zones, and the main search lets any timer fire at any time.
 */
export function nodeText({ self, status, state, timers, disk }: Node, requestCount: number, tears = false): string {
  const names = timers.map((timer) => timer.name).sort();
  const unsynced =
    disk.unsynced && (tears ? everyValue(disk) : new Map(disk.pending().map(({ key, value }) => [key, value])));
  return exactText([self, status === 'crashed', requestCount, state, names, byKey(disk.synced), byKey(unsynced)]);
}

/** A torn crash can bring back a value that has since been overwritten. */
function everyValue(disk: Node['disk']): Map<string, unknown> {
  const keys = unsyncedKeys(disk.pending());
  return new Map(keys.map(({ key, writes, latest }) => [key, [latest, ...writes].map(({ value }) => value)]));
}

function byKey(entries: ReadonlyMap<string, unknown> | undefined): unknown[] {
  return entries ? [...entries].sort(([a], [b]) => (a < b ? -1 : 1)) : [];
}

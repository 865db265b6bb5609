import type { Operation } from '../../history/operation.ts';
import type { Message } from '../../sim/api/actor.ts';
import type { Invocation } from '../../sim/api/workload.ts';
import { Cluster, type Driver } from '../../sim/cluster/cluster.ts';
import { Envelope } from '../../sim/cluster/envelope.ts';
import { crash, restart } from '../../sim/cluster/faults.ts';
import type { Layout } from '../../sim/cluster/layout.ts';
import type { Node } from '../../sim/cluster/node.ts';
import { Streams } from '../../sim/random.ts';
import { exactText } from './exact-text.ts';

const MOST_DRAWS = 32;
const UNUSED_STREAMS = new Streams('');

/** A message on its link. Equal messages on one link are one letter. Nodes are named by position. */
export interface Letter {
  readonly id: number;
  readonly from: number;
  readonly to: number;
  readonly type: string;
  readonly message: Message;
}

/** What can happen to a node. A request's `number` counts the requests of the whole schedule, from 0. */
export type Cue =
  | { readonly do: 'start' | 'crash' | 'restart' }
  | { readonly do: 'deliver'; readonly letter: Letter }
  | { readonly do: 'timer'; readonly name: string }
  | { readonly do: 'request'; readonly number: number };

/** A cue with all its choices made. Draws beyond those given are 0. */
export interface Take {
  readonly cue: Cue;
  readonly draws: readonly number[];
  readonly crashAfter: number | undefined;
}

/** What a handler did, besides changing its node. */
export class Conduct {
  readonly sent: Envelope[] = [];
  facts: Operation[] = [];
  /** The bound of each of its draws. */
  readonly drawBounds: number[] = [];
  effects = 0;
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
export class Stage implements Driver {
  readonly node: Node;
  /** The requests that it has had since it last started. */
  asked = 0;
  private readonly cluster: Cluster;
  private draws: readonly number[] = [];
  private conduct = new Conduct();

  constructor(layout: Layout, position: number) {
    this.cluster = new Cluster(layout, this, UNUSED_STREAMS, { maxSteps: Infinity });
    this.node = this.cluster.nodes[position]!;
    this.node.now = () => {
      this.conduct.readClock = true;
      return 0;
    };
  }

  play({ cue, draws, crashAfter = Infinity }: Take): Conduct {
    const { cluster, node } = this;
    const conduct = new Conduct();
    this.conduct = conduct;
    this.draws = draws;
    node.effectsDone = 0;
    node.trap = (next, effectsDone) => {
      conduct.effects = effectsDone;
      return next !== 'end' && effectsDone >= crashAfter;
    };
    this.perform(cue);
    if (node.status === 'crashed') this.asked = 0;
    conduct.facts = cluster.history.splice(0);
    conduct.broke = cluster.halt?.property;
    return conduct;
  }

  text(): string {
    return nodeText(this.node, this.asked);
  }

  sent(envelope: Envelope): void {
    this.conduct.sent.push(envelope);
  }

  draw(_node: Node, bound: number): number {
    const { conduct } = this;
    if (conduct.drawBounds.length < MOST_DRAWS) return this.draws[conduct.drawBounds.push(bound) - 1] ?? 0;
    conduct.drewTooOften = true;
    throw new RangeError('too many draws');
  }

  // The search says when timers fire and what clients do, so there is nothing to plan.
  timerSet(): void {}
  answered(): void {}
  restarted(): void {}
  unblocked(): void {}

  private perform(cue: Cue): void {
    const { cluster, node } = this;
    if (cue.do === 'deliver') {
      const { id, from, type, message } = cue.letter;
      cluster.deliver(new Envelope(id, cluster.nodes[from]!, node, type, message));
    } else if (cue.do === 'timer') cluster.fire(node.timers.find((timer) => timer.name === cue.name)!);
    else if (cue.do === 'request') {
      this.asked++;
      cluster.calls.made = cue.number;
      cluster.request(node, proposal(cue.number));
    } else if (cue.do === 'crash') crash(cluster, node);
    else if (cue.do === 'restart') restart(cluster, node);
    else cluster.boot(node);
  }
}

/** All that a node's future depends on. When a timer is due is not part of it: any may fire at any time. */
export function nodeText({ self, status, state, timers, disk }: Node, asked: number): string {
  const names = timers.map((timer) => timer.name).sort();
  const unsynced = disk.unsynced && new Map(disk.pending().map(({ key, value }) => [key, value]));
  return exactText([self, status === 'crashed', asked, state, names, byKey(disk.synced), byKey(unsynced)]);
}

function byKey(entries: ReadonlyMap<string, unknown> | undefined): unknown[] {
  return entries ? [...entries].sort(([a], [b]) => (a < b ? -1 : 1)) : [];
}

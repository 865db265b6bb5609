/** Measures an ordinary operation of a client, from a run without faults. */
import type { Cluster } from '../sim/cluster/cluster.ts';
import type { Node } from '../sim/cluster/node.ts';

/** This stands in for the milliseconds and the steps of an operation where clients complete none. */
const USUAL_LENGTH = 10;
const DISK = -1;

/** The traffic between two roles, or between a role and its disks. A role is given by the position of its first node. */
export interface Conversation {
  /** The role that spoke first. */
  readonly caller: number;
  readonly callee: number;
  /** How many messages or calls pass, either way, for each operation. */
  readonly messages: number;
}

export interface OperationProfile {
  /** The time by which the system has begun to serve. */
  readonly readyMs: number;
  /** How long an operation takes if each message takes 1 ms. */
  readonly durationMs: number;
  /** How many steps the system takes for each operation, its background work included. */
  readonly steps: number;
  /** The nodes of the roles that take requests. */
  readonly servers: readonly string[];
  readonly conversations: readonly Conversation[];
}

export function roleOf(node: Node | undefined): number {
  return node ? node.member.group.first : DISK;
}

export function isPartOf({ caller, callee }: Conversation, from: Node, to: Node | undefined): boolean {
  const [source, target] = [roleOf(from), roleOf(to)];
  return (source === caller && target === callee) || (source === callee && target === caller);
}

export class OperationMeter {
  private readonly totals: { caller: number; callee: number; messages: number }[] = [];

  sent(from: Node, to: Node | undefined): void {
    const total = this.totals.find((conversation) => isPartOf(conversation, from, to));
    if (total) total.messages++;
    else this.totals.push({ caller: roleOf(from), callee: roleOf(to), messages: 1 });
  }

  /** `cluster` is the run whose messages were counted. */
  profileOf({ history, steps, layout }: Cluster): OperationProfile {
    const invokedMs = new Map<unknown, number>();
    const durationsMs: number[] = [];
    for (const { type, process, time = 0 } of history) {
      if (type === 'invoke') invokedMs.set(process, time);
      if (type === 'ok') durationsMs.push(time - invokedMs.get(process)!);
    }
    const asked = history.filter(({ type }) => type === 'invoke').map(({ node }) => node);
    const operations = asked.length || Math.max(1, steps / USUAL_LENGTH);
    // Reads are often half of the operations and much the quickest, so the median would say little of the others.
    const upperQuartileMs = durationsMs.sort((a, b) => a - b)[Math.floor(0.75 * durationsMs.length)];
    return {
      readyMs: history.find(({ type }) => type === 'ok')?.time ?? 0,
      durationMs: Math.max(2, upperQuartileMs ?? USUAL_LENGTH),
      steps: Math.ceil(steps / operations),
      servers: layout.groups.flatMap(({ ids }) => (ids.some((id) => asked.includes(id)) ? ids : [])),
      conversations: this.totals.map((total) => ({ ...total, messages: Math.ceil(total.messages / operations) })),
    };
  }
}

/** What stands between two nodes: partitions, clogs, and the reliable links of immune nodes. */

import { hasReliableLinks, type Membership } from '../cluster/member.ts';
import type { Clog, Partition } from '../recording/steps.ts';
import type { Envelope } from './envelope.ts';

const UNLISTED = -1;

/** The links that one partition cuts. */
export class Cut {
  /** Each node's side, or its place in the ring, by its position. */
  private readonly places: number[] = [];
  private readonly ringLength: number;
  private readonly oneWay: boolean;

  constructor(layout: Membership, partition: Partition) {
    for (const _ of layout.members) this.places.push(UNLISTED);
    this.ringLength = 'ring' in partition ? partition.ring.length : 0;
    this.oneWay = 'sides' in partition && partition.oneWay === true;
    const sides = 'ring' in partition ? partition.ring.map((id) => [id]) : partition.sides;
    for (let place = 0; place < sides.length; place++) {
      for (const id of sides[place]!) {
        const position = layout.positions.get(id);
        if (position !== undefined) this.places[position] = place;
      }
    }
  }

  severs({ from, to }: Envelope): boolean {
    const source = this.places[from.member.position]!;
    const target = this.places[to.member.position]!;
    if (source === UNLISTED || target === UNLISTED) return false;
    if (this.ringLength === 0) return this.oneWay ? source < target : source !== target;
    const gap = Math.abs(source - target);
    const reach = Math.max(1, ((this.ringLength >> 1) + 1) >> 1);
    return Math.min(gap, this.ringLength - gap) > reach;
  }
}

/** Whether the message is on a link of an immune node, which neither loses nor repeats it. */
export function isReliable({ from, to }: Envelope): boolean {
  return hasReliableLinks(from.member) || hasReliableLinks(to.member);
}

export function isClogged(clogs: readonly Clog[], { from, to, type }: Envelope): boolean {
  for (const clog of clogs) {
    if ((clog.from ?? from.self) === from.self && (clog.to ?? to.self) === to.self && (clog.type ?? type) === type) {
      return true;
    }
  }
  return false;
}

export function sameClog(a: Clog, b: Clog): boolean {
  return a.from === b.from && a.to === b.to && a.type === b.type;
}

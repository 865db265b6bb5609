/** What faults do to the segments of streams (see api/sockets.ts). */
import type { Message } from '../api/actor.ts';
import { BROKEN } from '../api/sockets.ts';
import type { Node } from '../cluster/node.ts';
import type { LegalOrder } from '../legal/legal-order.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Envelope } from './envelope.ts';
import type { Cut } from './links.ts';

/** The part of a cluster that carries segments. */
export interface Network {
  readonly cut: Cut | undefined;
  readonly legal: LegalOrder;
  readonly recorder: Recorder | undefined;
  readonly driver: { unblocked(): void };
  post(from: Node, to: Node, type: string, message: Message): void;
}

/** Whether a segment must wait for a restart or the end of a partition. */
export function isHeldUp({ cut }: Network, segment: Envelope): boolean {
  return segment.to.status === 'crashed' || cut?.severs(segment) === true;
}

/** Call it after each crash and restart, and each change of partition. */
export function reviewSegments(cluster: Network): void {
  const { legal } = cluster;
  if (!legal.segments) return;
  for (const segment of legal.segments.all()) if (isHeldUp(cluster, segment)) legal.stall(segment);
  cluster.driver.unblocked();
}

/** Follows the loss of a segment. Nothing behind it may arrive, or the stream would have a hole. */
export function breakStream(cluster: Network, lost: Envelope): void {
  for (const segment of cluster.legal.segments!.behind(lost)) {
    segment.lost = true;
    cluster.legal.forget(segment);
    cluster.recorder?.dropped(segment, 'loss', false);
  }
  const notice = { ...BROKEN, stream: lost.stream };
  cluster.post(lost.from, lost.to, notice.type, notice);
}

/** Why a segment cannot arrive now, whatever the assumptions. */
export function disorderOfSegment({ legal }: Network, segment: Envelope): string | undefined {
  if (segment.stream === undefined) return undefined;
  if (segment.deliveries > 0) return 'a connection repeats nothing';
  return legal.segments!.ahead(segment) && 'an earlier part of its connection had not arrived';
}

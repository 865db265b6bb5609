/** What the nemesis can tell from the outside: who sends which types of message, and who answers clients. */
import type { Cluster } from '../sim/cluster/cluster.ts';
import type { Node, Timer } from '../sim/cluster/node.ts';
import type { Observer } from '../sim/drivers/scheduler.ts';

const MOST_TYPES_KEPT = 32;

type BroadcastListener = (node: Node, type: string) => void;

/** `to` is undefined for a call to the disk. For a message, the listener may return a delay or SEVERED as its fate. */
type ExchangeListener = (from: Node, to: Node | undefined) => number | undefined;

/** A timer of a program's runtime that is due this soon stands for the latency of its disk. */
const LONGEST_LATENCY_MS = 20;

export function isDiskCall({ node, purpose, latestMs }: Timer): boolean {
  return (
    purpose.kind === 'runtime' && node.actor.hosting!.mountsDisk && latestMs <= node.cluster.now + LONGEST_LATENCY_MS
  );
}

/** What one node has sent. */
class Sender {
  /** How many messages the node has sent. The count is halved four times a beat. */
  activity = 0;
  /** When it last sent each type. A short list is quicker than a map. */
  private lastSent: { readonly type: string; timeMs: number }[] = [];

  /** Notes that the node sends this type at `nowMs`, and returns whether it had not done so since `sinceMs`. */
  breaksSilence(type: string, nowMs: number, sinceMs: number): boolean {
    for (const last of this.lastSent) {
      if (last.type !== type) continue;
      const wasSilent = last.timeMs < sinceMs;
      last.timeMs = nowMs;
      return wasSilent;
    }
    // A protocol may invent types as it runs.
    if (this.lastSent.length > MOST_TYPES_KEPT) this.lastSent = this.lastSent.filter(({ timeMs }) => timeMs >= sinceMs);
    this.lastSent.push({ type, timeMs: nowMs });
    return true;
  }
}

export class Traffic implements Observer {
  private readonly broadcastListeners: BroadcastListener[] = [];
  private successListener: ((node: Node) => void) | undefined = undefined;
  private exchangeListener: ExchangeListener | undefined = undefined;
  private readonly cluster: Cluster;
  private readonly victims: readonly Node[];
  private readonly beatMs: number;
  /** What each node has sent, by its position. */
  private readonly senders: Sender[] = [];
  private halvedMs = 0;
  /** The latest message whose type its sender had not sent lately. A second one in the same step makes a broadcast. */
  private novel: { readonly step: number; readonly type: string } | undefined = undefined;

  constructor(cluster: Cluster, victims: readonly Node[], beatMs: number) {
    this.cluster = cluster;
    this.victims = victims;
    this.beatMs = beatMs;
    for (const _ of cluster.nodes) this.senders.push(new Sender());
  }

  /** Tells `listener` when a node begins to broadcast a type that it has not sent lately. Its handler is still running. */
  onNewBroadcast(listener: BroadcastListener): void {
    this.broadcastListeners.push(listener);
  }

  /** Tells `listener`, in place of any earlier one, when a node answers a client with a success. */
  onSuccess(listener: (node: Node) => void): void {
    this.successListener = listener;
  }

  /** Tells `listener` when a node sends a message or calls its disk. Its handler is still running. */
  onExchange(listener: ExchangeListener): void {
    this.exchangeListener = listener;
  }

  intercept(from: Node, to: Node): number | undefined {
    return this.exchangeListener?.(from, to);
  }

  timerSet(timer: Timer): void {
    if (this.exchangeListener && isDiskCall(timer)) this.exchangeListener(timer.node, undefined);
  }

  sent(from: Node, type: string): void {
    const { now, steps } = this.cluster;
    const sender = this.senders[from.member.position]!;
    if (4 * (now - this.halvedMs) > this.beatMs) this.halve();
    sender.activity++;
    if (this.broadcastListeners.length === 0) return;
    if (sender.breaksSilence(type, now, now - Math.floor(this.beatMs / 2))) this.novel = { step: steps, type };
    else if (this.novel?.step === steps && this.novel.type === type) {
      this.novel = undefined;
      for (const listener of this.broadcastListeners) listener(from, type);
    }
  }

  succeeded(node: Node): void {
    this.successListener?.(node);
  }

  /** The running node that has lately sent the most, which is the leader if there is one. */
  busiest(): Node | undefined {
    let busiest: Node | undefined;
    const sentBy = ({ member }: Node): number => this.senders[member.position]!.activity;
    for (const node of this.victims) {
      if (node.status === 'running' && (!busiest || sentBy(node) > sentBy(busiest))) busiest = node;
    }
    return busiest;
  }

  private halve(): void {
    this.halvedMs = this.cluster.now;
    for (const sender of this.senders) sender.activity /= 2;
  }
}

import { Cluster, type ClusterSettings } from '../cluster/cluster.ts';
import type { Driver } from '../cluster/driver.ts';
import * as faults from '../cluster/faults.ts';
import type { Layout } from '../cluster/layout.ts';
import type { Node } from '../cluster/node.ts';
import { type HealingOptions, settle } from '../healing/healed-phase.ts';
import type { Envelope } from '../network/envelope.ts';
import { isClogged } from '../network/links.ts';
import { disorderOfSegment } from '../network/tcp.ts';
import { Streams } from '../random.ts';
import {
  channelOf,
  type DropCause,
  type Handled,
  isTorn,
  type MessageName,
  type Partition,
  type Step,
} from '../recording/schedule.ts';
import { timerOf } from './due-timers.ts';

type StepOf<Kind extends Step['do']> = Extract<Step, { do: Kind }>;
type NodeStep = Exclude<Extract<Step, { node: string }>, { do: 'start' }>;

/** Why a step does not apply, or undefined if it was taken. */
export type Refusal = string | undefined;

/** Drives a cluster by the steps of a schedule. A step that does not apply is refused, and changes nothing. */
export class Replayer implements Driver {
  readonly cluster: Cluster;
  /** Every message so far, in the order sent. */
  readonly envelopes: Envelope[] = [];
  private readonly healing: HealingOptions;
  private readonly channels = new Map<string, Envelope[]>();
  /** The draws that the schedule gives each node for its next handler. */
  private readonly draws = new Map<string, number[]>();

  /** Starts the nodes, with the draws of any `start` lines among `steps`. */
  constructor(layout: Layout, settings: ClusterSettings & HealingOptions, steps: readonly Step[] = []) {
    this.healing = settings;
    this.cluster = new Cluster(layout, this, new Streams(''), settings);
    for (const step of steps) if (step.do === 'start') this.draws.set(step.node, [...(step.draws ?? [])]);
    this.cluster.start();
    this.draws.clear();
  }

  apply(step: Step): Refusal {
    const { cluster } = this;
    if (step.do === 'start') return undefined;
    if (cluster.stopped || cluster.settled) return 'the run had already ended';
    cluster.tear = isTorn(step) ? () => (step as Handled).keeps ?? [] : undefined;
    const { diskErrors } = step as Handled;
    cluster.diskFault = diskErrors && ((_node, { call }) => diskErrors.find((error) => error.call === call));
    if ('node' in step) return this.applyToNode(step);
    switch (step.do) {
      case 'deliver':
        return this.deliver(step);
      case 'drop':
        return this.drop(step);
      case 'give-up': {
        const requestId = cluster.calls.find(step.process);
        if (requestId === undefined) return `process ${step.process} was not waiting`;
        return this.take(step, 0, () => cluster.calls.giveUp(requestId));
      }
      case 'partition':
        return this.partition(step);
      case 'heal':
        return cluster.cut ? this.take(step, 1, () => faults.heal(cluster)) : 'there was no partition';
      case 'clog':
        return this.take(step, 0, () => faults.clog(cluster, { from: step.from, to: step.to, type: step.type }));
      case 'unclog':
        this.take(step, 0, () => {});
        return faults.unclog(cluster, { from: step.from, to: step.to, type: step.type })
          ? undefined
          : 'there was no such clog';
      case 'calm':
        return this.take(step, 0, () => faults.calm(cluster));
      case 'settle':
        return this.take(step, 0, () => settle(cluster, step, () => this.undelivered(), this.healing));
    }
  }

  /** The messages that have been neither delivered nor lost, in the order sent. */
  undelivered(): Envelope[] {
    return this.envelopes.filter((envelope) => envelope.deliveries === 0 && !envelope.lost);
  }

  /** The messages so far of one type on one link, in the order sent. */
  sentOn({ from, to, type }: MessageName): readonly Envelope[] {
    return this.channels.get(channelOf(from, to, type)) ?? [];
  }

  /** How a message would be lost if it were lost now. */
  causeOfLoss(envelope: Envelope): DropCause {
    if (envelope.stream !== undefined) return 'loss';
    return envelope.to.status === 'crashed' ? 'crash' : this.cluster.cut?.severs(envelope) ? 'partition' : 'loss';
  }

  sent(envelope: Envelope): void {
    const channel = channelOf(envelope.from.self, envelope.to.self, envelope.type);
    if (!this.channels.has(channel)) this.channels.set(channel, []);
    envelope.ordinal = this.channels.get(channel)!.push(envelope);
    this.envelopes.push(envelope);
  }

  draw(node: Node, bound: number): number | undefined {
    const given = this.draws.get(node.self)?.shift();
    return given === undefined ? undefined : given % bound;
  }

  // A schedule says when timers fire and what clients do, so there is nothing to plan.
  timerSet(): void {}
  answered(): void {}
  restarted(): void {}
  unblocked(): void {}

  private deliver(step: StepOf<'deliver'>): Refusal {
    const { cluster } = this;
    const envelope = this.find(step);
    if (typeof envelope === 'string') return envelope;
    if (envelope.to.status !== 'running') return `${step.to} was ${envelope.to.status}`;
    if (cluster.cut?.severs(envelope)) return 'a partition cut the link';
    if (isClogged(cluster.clogs, envelope)) return 'the link was clogged';
    return disorderOfSegment(cluster, envelope) ?? this.handle(step, envelope.to, () => cluster.deliver(envelope));
  }

  private drop(step: StepOf<'drop'>): Refusal {
    const envelope = this.find(step);
    if (typeof envelope === 'string') return envelope;
    if (envelope.deliveries > 0) return 'it had already arrived';
    return this.take(step, 0, () => this.cluster.drop(envelope, step.cause ?? 'loss'));
  }

  /** The message of that name, or why there is none. */
  find({ from, to, type, ordinal = 1 }: MessageName): Envelope | string {
    const stranger = this.stranger([from, to]);
    if (stranger) return stranger;
    const sent = this.sentOn({ from, to, type });
    const envelope = sent[ordinal - 1];
    if (!envelope) return `${from} had sent ${to} ${sent.length === 0 ? 'no' : `only ${sent.length}`} ${type}`;
    return envelope.lost ? 'it had been lost' : envelope;
  }

  private partition(step: StepOf<'partition'>): Refusal {
    const shape: Partition =
      'ring' in step ? { ring: step.ring } : { sides: step.sides, ...(step.oneWay && { oneWay: true }) };
    const stranger = this.stranger('ring' in shape ? shape.ring : shape.sides.flat());
    return stranger ?? this.take(step, 1, () => faults.partition(this.cluster, shape));
  }

  private applyToNode(step: NodeStep): Refusal {
    const { cluster } = this;
    const node = cluster.find(step.node);
    if (!node) return this.stranger([step.node]);
    const wrongStatus = `${node.self} was ${node.status}`;
    switch (step.do) {
      case 'timer':
        return node.status === 'running' ? this.fire(step, node) : wrongStatus;
      case 'request':
        if (!cluster.mayAsk(node)) return wrongStatus;
        return this.handle(step, node, () => cluster.request(node, step, step));
      case 'crash':
        return node.status === 'crashed' ? wrongStatus : this.take(step, 1, () => faults.crash(cluster, node));
      case 'restart':
        return node.status === 'crashed' ? this.handle(step, node, () => faults.restart(cluster, node)) : wrongStatus;
      case 'pause':
        return node.status === 'running' ? this.take(step, 1, () => faults.pause(cluster, node)) : wrongStatus;
      case 'resume':
        return node.status === 'paused' ? this.take(step, 1, () => faults.resume(cluster, node)) : wrongStatus;
      case 'clock':
        return this.take(step, 1, () => faults.setClock(cluster, node, step.skewMs ?? 0, step.percent ?? 100));
    }
  }

  /** No timer fires before it is due: time moves on to it. */
  private fire(step: StepOf<'timer'>, node: Node): Refusal {
    const timer = timerOf(node, step.name);
    if (!timer) return `${node.self} had no ${step.name === undefined ? '' : `${step.name} `}timer set`;
    return this.handle(step, node, () => {
      this.cluster.now = Math.max(this.cluster.now, timer.earliestMs);
      this.cluster.fire(timer);
    });
  }

  private handle(step: Step & Handled, node: Node, run: () => void): undefined {
    const { draws, crashAfter, afterWrites = Infinity } = step;
    if (draws) this.draws.set(node.self, [...draws]);
    if (crashAfter !== undefined) {
      node.trap = (next, effectsDone) =>
        next === 'end' || (effectsDone >= crashAfter && (next !== 'write' || node.writesDone >= afterWrites));
    }
    this.take(step, 1, run);
    if (draws) this.draws.clear();
  }

  /** A step without a time of its own comes `gapMs` after the last. Time never runs backwards. */
  private take(step: Step, gapMs: number, run: () => void): undefined {
    this.cluster.now = Math.max(this.cluster.now, step.at ?? this.cluster.now + gapMs);
    run();
  }

  private stranger(ids: readonly string[]): Refusal {
    const id = ids.find((candidate) => !this.cluster.find(candidate));
    return id === undefined ? undefined : `there is no node ${id}`;
  }
}

import { Cluster, type ClusterSettings } from '../cluster/cluster.ts';
import type { Driver } from '../cluster/driver.ts';
import { FAULT_STEPS, type FaultStep } from '../cluster/faults.ts';
import type { Layout } from '../cluster/layout.ts';
import { unknownNodeText } from '../cluster/member.ts';
import type { Node, Timer } from '../cluster/node.ts';
import { PendingKill } from '../cluster/pending-kill.ts';
import { calm } from '../healing/calm.ts';
import { type HealingOptions, runHealedPhase } from '../healing/healed-phase.ts';
import type { Reason } from '../legal/ruled-out.ts';
import type { Envelope } from '../network/envelope.ts';
import { isClogged } from '../network/links.ts';
import { Generators } from '../random.ts';
import {
  channelOf,
  type Handled,
  isFaultStep,
  isTorn,
  type MessageName,
  type Step,
  usualGapMs,
} from '../recording/schedule.ts';
import { timerOf } from './due-timers.ts';

type StepOf<Kind extends Step['do']> = Extract<Step, { do: Kind }>;

/** Why a step does not apply, or undefined if it was taken. */
type Obstacle = string | undefined;

/** Drives a cluster by the steps of a schedule. A step that does not apply is refused, and changes nothing. */
export class Replayer implements Driver {
  readonly cluster: Cluster;
  /** Every message so far, in the order sent. */
  readonly envelopes: Envelope[] = [];
  lastFired: Timer | undefined = undefined;
  private readonly healing: HealingOptions;
  private readonly channels = new Map<string, Envelope[]>();
  /** The draws that the schedule gives each node for its next handler. */
  private readonly draws = new Map<string, number[]>();

  /** Starts the nodes, with the draws of any `start` lines among `steps`. */
  constructor(layout: Layout, settings: ClusterSettings & HealingOptions, steps: readonly Step[] = []) {
    this.healing = settings;
    this.cluster = new Cluster(layout, this, new Generators(''), settings);
    for (const step of steps) if (step.do === 'start') this.draws.set(step.node, [...(step.draws ?? [])]);
    this.cluster.start();
    this.draws.clear();
  }

  /** Takes the step, or says why it does not apply. */
  apply(step: Step): Reason | undefined {
    const text = this.tryStep(step);
    return text === undefined ? undefined : { kind: 'inapplicable', text };
  }

  /** The messages that have been neither delivered nor lost, in the order sent. */
  undelivered(): Envelope[] {
    return this.envelopes.filter((envelope) => envelope.deliveries === 0 && !envelope.lost);
  }

  /** The messages so far of one type on one link, in the order sent. */
  sentOn({ from, to, type }: MessageName): readonly Envelope[] {
    return this.channels.get(channelOf(from, to, type)) ?? [];
  }

  /** The message of that name, or why there is none. */
  find({ from, to, type, ordinal = 1 }: MessageName): Envelope | string {
    const sent = this.sentOn({ from, to, type });
    const envelope = sent[ordinal - 1];
    if (envelope) return envelope.lost ? 'it had been lost' : envelope;
    const count = sent.length === 0 ? 'no' : `only ${sent.length}`;
    return unknownNodeText(this.cluster.layout, [from, to]) ?? `${from} had sent ${to} ${count} ${type}`;
  }

  /** Why the message cannot arrive now, if it cannot. */
  obstacleTo(envelope: Envelope): Obstacle {
    const { cluster } = this;
    if (!envelope.isReceivable) return statusText(envelope.to);
    if (cluster.cut?.severs(envelope)) return 'a partition cut the link';
    if (isClogged(cluster.clogs, envelope)) return 'the link was clogged';
    return cluster.transportOf(envelope).disorder?.(envelope);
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

  private tryStep(step: Step): Obstacle {
    const { cluster } = this;
    if (step.do === 'start') return undefined;
    if (cluster.stopped || cluster.hasHealed) return 'the run had already ended';
    const { keeps = [], diskErrors } = step as Handled;
    cluster.tear = isTorn(step) ? () => keeps : undefined;
    cluster.diskFault = diskErrors && ((_node, { call }) => diskErrors.find((error) => error.call === call));
    const node = 'node' in step ? cluster.find(step.node) : undefined;
    if ('node' in step && !node) return unknownNodeText(cluster.layout, [step.node]);
    if (isFaultStep(step)) return this.strike(step, node);
    switch (step.do) {
      case 'deliver':
      case 'drop':
        return this.move(step);
      case 'timer':
        return this.fire(step, node!);
      case 'request':
        if (!cluster.mayAsk(node!)) return statusText(node!);
        return this.take(step, node, () => cluster.request(node!, step, step));
      case 'give-up': {
        const requestId = cluster.calls.find(step.process);
        if (requestId === undefined) return `process ${step.process} was not waiting`;
        return this.take(step, node, () => cluster.calls.giveUp(requestId));
      }
      case 'calm':
        return this.take(step, node, () => calm(cluster));
      case 'settle':
        return this.take(step, node, () => runHealedPhase(cluster, step, () => this.undelivered(), this.healing));
    }
  }

  private move(step: StepOf<'deliver' | 'drop'>): Obstacle {
    const { cluster } = this;
    const envelope = this.find(step);
    if (typeof envelope === 'string') return envelope;
    if (step.do === 'deliver')
      return this.obstacleTo(envelope) ?? this.take(step, envelope.to, () => cluster.deliver(envelope));
    if (envelope.deliveries > 0) return 'it had already arrived';
    return this.take(step, undefined, () => cluster.drop(envelope, step.cause ?? 'loss'));
  }

  private strike(step: Step & FaultStep, node: Node | undefined): Obstacle {
    const rule = FAULT_STEPS[step.do];
    if (node && rule.statuses?.includes(node.status) === false) return statusText(node);
    // Stored schedules rely on time moving on to an uncounted line even if the line does not apply.
    if (rule.isUncounted) this.take(step, undefined, () => {});
    return (
      rule.obstacle?.(this.cluster, step, node!) ?? this.take(step, node, () => rule.take(this.cluster, step, node!))
    );
  }

  /** No timer fires before it is due: time moves on to it. */
  private fire(step: StepOf<'timer'>, node: Node): Obstacle {
    if (node.status !== 'running') return statusText(node);
    const timer = timerOf(node, step.name);
    if (!timer) return `${node.self} had no ${step.name === undefined ? '' : `${step.name} `}timer set`;
    this.lastFired = timer;
    return this.take(step, node, () => {
      this.cluster.now = Math.max(this.cluster.now, timer.earliestMs);
      this.cluster.fire(timer);
    });
  }

  /** Moves time on to the step and runs it, with the draws and the crash or kill that it gives a handler of `node`. */
  private take(step: Step, node: Node | undefined, run: () => void): undefined {
    const { cluster } = this;
    const { draws, crashAfter, killAfter, afterWrites = Infinity } = step as Handled;
    if (node && draws) this.draws.set(node.self, [...draws]);
    const runsHandler = node !== undefined && (node.status !== 'crashed' || step.do === 'restart');
    if (runsHandler && killAfter !== undefined) {
      node.pendingKill = new PendingKill((effectsDone, isEnd) => isEnd || effectsDone >= killAfter);
    }
    if (runsHandler && crashAfter !== undefined) {
      node.trap = (next, effectsDone) =>
        next === 'end' || (effectsDone >= crashAfter && (next !== 'write' || node.writesDone >= afterWrites));
    }
    cluster.now = Math.max(cluster.now, step.at ?? cluster.now + usualGapMs(step));
    run();
    if (draws) this.draws.clear();
  }
}

function statusText({ self, status }: Node): string {
  return `${self} was ${status}`;
}

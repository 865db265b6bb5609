/** Plays a few requests, one after another, in a cluster where all else is prompt but for a few faults. */
import type { Cluster } from '../../sim/cluster/cluster.ts';
import type { Node, Timer } from '../../sim/cluster/node.ts';
import { LegalReplayer } from '../../sim/drivers/legal-replayer.ts';
import { Replayer } from '../../sim/drivers/replayer.ts';
import type { Envelope } from '../../sim/network/envelope.ts';
import { Random } from '../../sim/random.ts';
import {
  type Handled,
  type MessageName,
  nodeOf,
  type RequestStep,
  type Step,
  withoutTime,
} from '../../sim/recording/schedule.ts';
import type { Experiment } from '../../trial/experiment.ts';

/** A draw with a higher bound seeds a program's own random numbers. Two that were equal would repeat its unique ids. */
const LARGEST_PLAIN_DRAW = 2 ** 16;
/** A timer of a program's runtime is a latency if it is due this soon. */
const LONGEST_LATENCY_MS = 20;

export interface Fault {
  /** A drop, or a handler that is cut short or fails, takes the place of a like step. Any other comes between steps. */
  readonly step: Step;
  /** How many requests come before it. */
  readonly stage: number;
  /** How many chances to strike it lets pass in that stage. */
  passes: number;
}

/** A message of the first request that is held back. All behind it on its connection wait too. */
export interface Stall {
  readonly from: string;
  readonly to: string;
  /** How many messages on that link it first lets pass. */
  readonly passes: number;
  /** It arrives once the second request has run, or once the first has ended without it, or never. */
  readonly fate: 'overtaken' | 'timed-out' | 'lost';
  /** How long after it is held a request that overtakes it is made. */
  readonly waitMs: number;
}

export interface Plan {
  readonly starts: readonly Step[];
  readonly requests: readonly RequestStep[];
  readonly faults: readonly Fault[];
  readonly stall?: Stall;
  /** How many of the first requests are made at once, as a race needs. */
  readonly together: number;
  /** How many timers fire before the first request, as may be needed to elect a leader. Without it, nothing does. */
  readonly idleTimers: number | undefined;
  /** These nodes take no step, as if they were slow. */
  readonly silent: readonly string[];
  /** How many timers may fire while a request waits, before the next request is made all the same. */
  readonly mostTimeouts: number;
  readonly settle: Step | undefined;
}

/** Plays a plan for at most `mostSteps`. The steps that it returns leave out the healed phase's own. */
export function playPromptly(
  experiment: Experiment,
  plan: Plan,
  mostSteps: number,
): { cluster: Cluster; steps: Step[] } {
  const random = new Random(1);
  class PlainReplayer extends Replayer {
    override draw(node: Node, bound: number): number {
      return super.draw(node, bound) ?? (bound > LARGEST_PLAIN_DRAW ? random.below(bound) : 0);
    }
  }
  const { layout, assumptions, spec } = experiment;
  const recorded: Step[] = [];
  const sinks = { schedule: (step: Step) => void recorded.push(step) };
  const replayer = new PlainReplayer(
    layout,
    { maxSteps: spec.maxSteps, assumptions, sinks, skipsGracePeriod: true },
    plan.starts,
  );
  const { cluster } = replayer;
  const legal = new LegalReplayer(replayer, {});
  const isAwake = (step: Step): boolean => !plan.silent.includes(nodeOf(step) ?? '');
  const take = (step: Step, at?: number): boolean => isAwake(step) && legal.follow({ ...step, at }) === undefined;
  const isOver = (): boolean => cluster.stopped || cluster.steps >= mostSteps;
  let faults: Fault[] = [];
  const holder = new Holder(plan.stall);

  function strikes(fault: Fault): boolean {
    if (fault.passes-- > 0) return false;
    faults = faults.filter((other) => other !== fault);
    return true;
  }

  function takeOrReplace(step: Step, at?: number): boolean {
    const fault = faults.find((one) => replaces(one.step) && isLike(one.step, step) && strikes(one))?.step;
    if (!fault) return take(step, at);
    if (fault.do === 'drop' && step.do === 'deliver') return take({ ...step, do: 'drop' });
    const { crashAfter, afterWrites, keeps, killAfter, diskErrors } = fault as Handled;
    return take({ ...step, crashAfter, afterWrites, keeps, killAfter, diskErrors } as Step);
  }

  function drain(idleTimers: number): void {
    for (let [idle, timeouts] = [idleTimers, plan.mostTimeouts]; !isOver(); ) {
      for (const fault of faults) if (!replaces(fault.step) && strikes(fault)) take(fault.step);
      for (const { self, status } of cluster.nodes) if (status === 'crashed') take({ do: 'restart', node: self });
      if (promptSteps(replayer, holder).some((step) => isAwake(step) && takeOrReplace(step))) continue;
      const doomed = holder.takeDoomed();
      if (doomed && take({ do: 'drop', ...nameOf(doomed) })) continue;
      const next = timersOf(cluster).map(stepOf).find(isAwake);
      const isWaiting = cluster.calls.open.length > (holder.awaitsRival ? 1 : 0) && timeouts-- > 0;
      if (next && (isWaiting || idle-- > 0) && takeOrReplace(next)) continue;
      const late = faults.filter(({ step, passes }) => stopsNode(step) && passes > 0);
      if (late.length === 0) return;
      for (const fault of late) fault.passes = 0;
    }
  }

  for (let stage = 0; stage <= plan.requests.length && !isOver(); stage++) {
    const isJoined = stage > 1 && stage <= plan.together;
    faults = [
      ...(isJoined ? faults : []),
      ...plan.faults.flatMap((fault) => (fault.stage === stage ? { ...fault } : [])),
    ];
    const request = plan.requests[stage - 1];
    if (request) {
      const { node, f, key, value, draws } = request;
      const at = holder.awaitsRival ? cluster.now + plan.stall!.waitMs : undefined;
      if (stage === 1) holder.watchFrom(replayer.envelopes.length);
      takeOrReplace({ do: 'request', node, f, key, value, draws: draws?.map(plainDraw) }, at);
    }
    if (stage === 0 && plan.idleTimers !== undefined) drain(plan.idleTimers);
    else if (stage > 0 && stage >= plan.together) drain(0);
    if (stage > 0 && (stage === 2 || !holder.awaitsRival) && holder.release()) drain(0);
  }
  const steps = [...recorded];
  if (plan.settle && !isOver() && take(plan.settle)) steps.push(withoutTime(plan.settle));
  return { cluster, steps };
}

/** The simplest draw that may stand for one that a program took. */
export function plainDraw(draw: number): number {
  return draw < LARGEST_PLAIN_DRAW ? 0 : draw;
}

/** Picks out the message that a plan stalls, and keeps its connection back until it is released. */
class Holder {
  private stall: Stall | undefined;
  private firstId = Infinity;
  private held: Envelope | undefined = undefined;

  constructor(stall: Stall | undefined) {
    this.stall = stall;
  }

  get awaitsRival(): boolean {
    return this.held !== undefined && this.stall?.fate === 'overtaken';
  }

  /** The message that is held, if it is to be lost. It is given only once. */
  takeDoomed(): Envelope | undefined {
    const { held, stall } = this;
    return held && stall?.fate === 'lost' && this.release() ? held : undefined;
  }

  watchFrom(firstId: number): void {
    this.firstId = firstId;
  }

  /** Whether `envelope`, which is one of `all` the run's messages, must wait. */
  holds(envelope: Envelope, all: readonly Envelope[]): boolean {
    const { stall } = this;
    if (!stall) return false;
    const isOnLink = ({ from, to }: Envelope): boolean => from.self === stall.from && to.self === stall.to;
    this.held ??= all.slice(this.firstId).filter(isOnLink)[stall.passes];
    return (
      this.held !== undefined &&
      envelope.id >= this.held.id &&
      envelope.stream === this.held.stream &&
      isOnLink(envelope)
    );
  }

  /** Holds nothing from now on, and returns whether it had held anything. */
  release(): boolean {
    const wasHolding = this.held !== undefined;
    this.stall = this.held = undefined;
    return wasHolding;
  }
}

function promptSteps(replayer: Replayer, holder: Holder): Step[] {
  const { cluster } = replayer;
  const isLatency = ({ purpose, earliestMs }: Timer): boolean =>
    purpose.kind === 'runtime' && earliestMs <= cluster.now + LONGEST_LATENCY_MS;
  const deliveries = replayer
    .undelivered()
    .filter((envelope) => !holder.holds(envelope, replayer.envelopes))
    .map((envelope): Step => ({ do: 'deliver', ...nameOf(envelope) }));
  return [...timersOf(cluster).filter(isLatency).map(stepOf), ...deliveries];
}

function nameOf({ from, to, type, ordinal }: Envelope): MessageName {
  return { from: from.self, to: to.self, type, ordinal };
}

function timersOf({ nodes }: Cluster): Timer[] {
  return nodes.flatMap(({ timers }) => timers).sort((a, b) => a.earliestMs - b.earliestMs || a.order - b.order);
}

function stepOf({ node, name }: Timer): Step {
  return { do: 'timer', node: node.self, name };
}

export function stopsNode(step: Step): boolean {
  return step.do === 'crash' || step.do === 'kill' || step.do === 'deploy';
}

function replaces(fault: Step): boolean {
  return fault.do === 'drop' || 'crashAfter' in fault || 'killAfter' in fault || 'diskErrors' in fault;
}

function isLike(fault: Step, step: Step): boolean {
  const labelOf = (one: Step): string =>
    'type' in one ? `${one.from} ${one.to} ${one.type}` : `${one.do} ${nodeOf(one)} ${'name' in one ? one.name : ''}`;
  return labelOf(fault) === labelOf(step);
}

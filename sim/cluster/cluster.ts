import { HISTORY_VERSION, NEMESIS, type Operation, SETUP } from '../../history/operation.ts';
import { copy } from '../../history/plain-data.ts';
import type { Violation } from '../../history/verdict.ts';
import type { Message } from '../api/actor.ts';
import type { Monitor } from '../api/monitor.ts';
import type { Invocation, RequestOptions } from '../api/workload.ts';
import { assertionFailed } from '../assert.ts';
import type { DiskCall, DiskFault } from '../disk/disk-error.ts';
import type { Tear } from '../disk/torn.ts';
import { LongestTimers } from '../healing/longest-timers.ts';
import { type Assumptions, NO_ASSUMPTIONS } from '../legal/assumptions.ts';
import { LegalOrder } from '../legal/legal-order.ts';
import { Datagrams } from '../network/datagrams.ts';
import { Envelope } from '../network/envelope.ts';
import type { Cut } from '../network/links.ts';
import { MessageTypes } from '../network/message-types.ts';
import { Tcp } from '../network/tcp.ts';
import type { Transport } from '../network/transport.ts';
import { GENERATOR, type Generators } from '../random.ts';
import { Recorder, type Sinks } from '../recording/recorder.ts';
import type { Clog, DiskError, DropCause } from '../recording/steps.ts';
import { Breach, refusePromise, violationOf } from './breach.ts';
import { Calls } from './calls.ts';
import { crashNode, killNode } from './crash.ts';
import type { Driver } from './driver.ts';
import { noFaults } from './fault-counts.ts';
import { type FaultName, NAMED_ONLY_FAULTS } from './faults.ts';
import { brokenInvariant } from './invariants.ts';
import { LastSteps, nextStretch } from './last-steps.ts';
import type { Layout } from './layout.ts';
import { Node, type Timer } from './node.ts';
import { noteDelivery, noteFiring, noteRequest, postObserved } from './observers.ts';
import { Supervisor } from './supervisor.ts';

export interface ClusterSettings {
  /** The run stops once it has made this many steps. */
  readonly maxSteps: number;
  /** Default: every fault of `all` may strike. */
  readonly assumptions?: Assumptions;
  readonly sinks?: Sinks;
  /** The type of every message sent is added to this set. */
  readonly messageTypes?: Set<string>;
}

/** Among this many nodes or fewer, comparing ids is quicker than looking one up. */
const MOST_NODES_SCANNED = 10;

type Client = Pick<RequestOptions, 'process' | 'patienceMs'>;

/** The state of a run and the steps that run a handler. It never chooses a step: its driver does. */
export class Cluster {
  readonly layout: Layout;
  readonly nodes: Node[] = [];
  readonly history: Operation[] = [];
  readonly calls: Calls;
  readonly faults = noFaults();
  readonly recorder: Recorder | undefined;
  readonly legal: LegalOrder;
  /** There is one if any node runs a program. */
  readonly supervisor: Supervisor | undefined;
  /** A storm of messages brings this limit down to the step at which it was seen. */
  maxSteps: number;
  /** The step at which the next stretch of watched steps begins. They name what ran away. */
  private watchFrom: number;
  lastSteps: LastSteps | undefined = undefined;
  private readonly messageTypes: MessageTypes | undefined;
  private readonly hasInvariants: boolean;
  private readonly monitor: Monitor | undefined;
  private readonly datagrams = new Datagrams(this);
  private readonly tcp: Tcp | undefined;
  /** Whether anything in observers.ts must hear of each event. */
  private isObserved: boolean;
  driver: Driver;
  generators: Generators;
  now = 0;
  steps = 0;
  /** A digest of the steps so far. */
  stepHash = 0;
  messagesSent = 0;
  messagesDelivered = 0;
  nextOrder = 0;
  readonly longestTimers: LongestTimers;
  cut: Cut | undefined = undefined;
  readonly clogs: Clog[] = [];
  /** This chooses what each crash keeps. Without it, a crash loses every unsynced write. */
  tear: Tear | undefined = undefined;
  /** This chooses the calls of programs that the fault `disk-error` fails. */
  diskFault: DiskFault | undefined = undefined;
  /** How many calls of the latest step that fault has had its chance at. */
  private diskCalls = { step: -1, count: 0 };
  /** No fault has struck since the last `calm` fact. */
  calm = false;
  hasHealed = false;
  /** The record was put back to an earlier step, and the nodes were not. */
  isRolledBack = false;
  /** How long after the heal a cluster that missed its goal was still watched, in vain. */
  waitedMs: number | undefined = undefined;
  marks: Set<string> | undefined = undefined;
  /** The violation that ended the run. */
  halt: Violation | undefined = undefined;

  constructor(layout: Layout, driver: Driver, generators: Generators, settings: ClusterSettings) {
    this.layout = layout;
    // Once optimized, `map` makes another kind of array, and V8 would then compile again all that reads this one.
    for (const member of layout.members) this.nodes.push(new Node(this, member));
    this.calls = new Calls(this);
    this.longestTimers = new LongestTimers(layout.system.timeoutMs ?? 0);
    this.hasInvariants = Boolean(layout.system.invariants);
    this.monitor = layout.system.monitor;
    const assumptions = settings.assumptions ?? { ...NO_ASSUMPTIONS, links: layout.system.links };
    this.legal = new LegalOrder(assumptions, layout.hasSockets);
    this.tcp = this.legal.segments && new Tcp(this, this.legal.segments);
    for (const name of NAMED_ONLY_FAULTS) if (assumptions.faults.includes(name)) this.faults[name] = 0;
    this.maxSteps = settings.maxSteps;
    this.watchFrom = nextStretch(0, settings.maxSteps, layout.hasHostedActors);
    this.messageTypes = settings.messageTypes && new MessageTypes(settings.messageTypes);
    this.driver = driver;
    this.generators = generators;
    this.recorder = settings.sinks && new Recorder(this, settings.sinks);
    this.supervisor = layout.hasPrograms ? new Supervisor(this) : undefined;
    this.isObserved = this.recorder !== undefined || this.legal.bindsMessages;
  }

  get stopped(): boolean {
    return this.halt !== undefined || this.steps >= this.maxSteps;
  }

  get isTracing(): boolean {
    return this.recorder?.isTracing === true;
  }

  transportOf({ stream }: Envelope): Transport {
    return stream === undefined ? this.datagrams : this.tcp!;
  }

  find(id: string): Node | undefined {
    const { nodes } = this;
    if (nodes.length <= MOST_NODES_SCANNED) {
      for (let at = 0; at < nodes.length; at++) if (nodes[at]!.self === id) return nodes[at];
    }
    const position = this.layout.positions.get(id);
    return position === undefined ? undefined : this.nodes[position];
  }

  start(): void {
    this.monitor?.runStarting();
    const { facts } = this.layout.system;
    this.fact(SETUP, 'format', HISTORY_VERSION);
    for (const f in facts) this.fact(SETUP, f, facts[f]);
    // Invariants must not see nodes that have no state yet.
    for (const node of this.nodes) node.status = 'crashed';
    for (const node of this.nodes) {
      this.recorder?.begin({ do: 'start', node: node.self }, { event: 'start', node: node.self });
      this.boot(node);
      this.supervisor?.stepEnded(node);
      this.recorder?.end(node);
      if (this.halt) return;
    }
    this.checkInvariants();
  }

  deliver(envelope: Envelope): void {
    const node = envelope.to;
    if (!envelope.isReceivable || envelope.lost) assertionFailed('only a running node gets a live message');
    this.countStep(node.member.position + (envelope.id << 10));
    this.messagesDelivered++;
    if (++envelope.deliveries > 1) this.faults.duplicate++;
    if (this.isObserved) noteDelivery(this, envelope);
    if (node.status === 'crashed') {
      node.kernel!.answer(envelope.message, envelope.from.self);
      this.recorder?.end(node);
      return;
    }
    try {
      this.monitor?.handlerStarting(node);
      refusePromise(node.actor.message?.(node.state, envelope.message, envelope.from.self, node));
    } catch (error) {
      this.fail(error, node, handling(envelope));
    }
    this.monitor?.handlerEnded();
    this.finish(node);
  }

  fire(timer: Timer): void {
    const { node, name, live } = timer;
    // The only timer of a node that is down is that of its restart.
    if (live && node.status === 'crashed') {
      this.restart(node);
      return;
    }
    if (!live || node.status !== 'running') assertionFailed('only a running node fires a live timer');
    this.countStep(~node.member.position);
    node.removeTimer(name);
    if (this.isObserved) noteFiring(this, timer);
    try {
      this.monitor?.handlerStarting(node);
      if (timer.purpose.kind === 'supervisor') this.supervisor!.graceEnded(node);
      else refusePromise(node.actor.timer?.(node.state, name, node));
    } catch (error) {
      this.fail(error, node, `handling the timer ${name}`);
    }
    this.monitor?.handlerEnded();
    this.finish(node);
  }

  request(node: Node, invocation: Invocation, { process, patienceMs }: Client = {}): void {
    this.handleRequest(node, this.invoke(node, invocation, process, patienceMs), invocation);
  }

  /** Does the first half of `request`. It gives the request's id before the handler can answer it. */
  invoke(node: Node, invocation: Invocation, wanted: number | undefined, patienceMs: number | undefined): number {
    const { calls } = this;
    const unanswered = this.layout.system.workload?.unanswered?.includes(invocation.f);
    const process = unanswered
      ? undefined
      : wanted !== undefined && calls.isFree(wanted)
        ? wanted
        : calls.unusedProcess;
    this.countStep(node.member.position);
    if (this.isObserved) noteRequest(this, node, process, invocation, patienceMs);
    return calls.invoke(node, process, invocation, patienceMs);
  }

  handleRequest(node: Node, id: number, { f, key, value }: Invocation): void {
    if (node.status === 'crashed') {
      this.recorder?.end(node);
      return;
    }
    try {
      this.monitor?.handlerStarting(node);
      if (!node.actor.request) throw new Breach('exception', 'its actor has no request handler');
      refusePromise(node.actor.request(node.state, { id, f, key: copy(key), value: copy(value) }, node));
    } catch (error) {
      this.fail(error, node, `handling the request ${f}`);
    }
    this.monitor?.handlerEnded();
    this.finish(node);
  }

  mayAsk(node: Node): boolean {
    return node.status === 'running' || this.layout.system.workload?.asksStoppedNodes === true;
  }

  /** Runs the start handler. */
  boot(node: Node): void {
    node.status = 'running';
    try {
      this.monitor?.handlerStarting(node);
      node.state = node.actor.start(node);
      refusePromise(node.state);
    } catch (error) {
      this.fail(error, node, 'starting');
    }
    this.monitor?.handlerEnded();
  }

  restart(node: Node): void {
    if (node.status !== 'crashed') assertionFailed('only a crashed node restarts');
    this.countStep(node.member.position);
    this.recorder?.begin({ do: 'restart', node: node.self }, { event: 'restart', node: node.self });
    this.fact(NEMESIS, 'restart', node.self);
    this.supervisor?.restarting(node);
    this.boot(node);
    this.finish(node);
    this.driver.restarted?.(node);
    this.linksChanged();
  }

  /** Sends a program SIGTERM. Its supervisor does the rest. */
  deploy(node: Node): void {
    if (node.status !== 'running' || !this.supervisor) assertionFailed('only a running program is deployed');
    this.countStep(node.member.position);
    this.countFault('deploy');
    this.recorder?.begin({ do: 'deploy', node: node.self }, { event: 'deploy', node: node.self });
    this.fact(NEMESIS, 'deploy', node.self);
    try {
      this.monitor?.handlerStarting(node);
      this.supervisor.terminate(node);
    } catch (error) {
      this.fail(error, node, 'handling SIGTERM');
    }
    this.monitor?.handlerEnded();
    this.finish(node);
  }

  /** Lets hosted actors give up what they hold. No step may follow. */
  release(): void {
    for (const node of this.nodes) if (node.actor.hosting) node.stop();
    for (const node of this.nodes) node.actor.hosting?.endRun?.(this);
  }

  /** Ends a step that ran a handler of `node`. */
  private finish(node: Node): void {
    const isTrapped = node.trap !== undefined || node.pendingKill !== undefined;
    if (isTrapped || this.isObserved || this.hasInvariants) this.finishWatched(node);
  }

  private finishWatched(node: Node): void {
    const crashAfter = node.survives('end') || this.halt ? undefined : node.effectsDone;
    node.effectsDone = 0;
    if (crashAfter !== undefined && node.pendingKill?.hasStruck) this.kill(node);
    else if (crashAfter !== undefined) this.crash(node, crashAfter);
    else {
      this.supervisor?.stepEnded(node);
      this.recorder?.end(node);
      this.checkInvariants();
    }
  }

  /** Crashes the node. `afterEffects` is given if that happens inside its handler. */
  crash(node: Node, afterEffects?: number): void {
    if (node.status === 'crashed') assertionFailed('a crashed node does not crash again');
    crashNode(this, node, afterEffects);
    this.checkInvariants();
  }

  kill(node: Node): void {
    if (node.status === 'crashed') assertionFailed('a node that is down is not killed');
    killNode(this, node);
    this.checkInvariants();
  }

  diskError(node: Node, { bytes, needsSpace }: Omit<DiskCall, 'call'>): DiskError | undefined {
    if (this.diskCalls.step !== this.steps) this.diskCalls = { step: this.steps, count: 0 };
    const error = this.diskFault?.(node.self, { call: ++this.diskCalls.count, bytes, needsSpace });
    if (!error) return undefined;
    this.countFault('disk-error');
    this.recorder?.diskFailed(error);
    return error;
  }

  countFault(fault: FaultName): void {
    this.calm = false;
    this.faults[fault] = (this.faults[fault] ?? 0) + 1;
  }

  /** Counts a step, and mixes its time and `detail` into the digest. */
  countStep(detail: number): void {
    if (this.isRolledBack) assertionFailed('no step follows a look ahead that was thrown away');
    if (++this.steps === this.watchFrom) this.watchLastSteps();
    const mixed = Math.imul(this.stepHash ^ this.now, 0x9e3779b1) + detail;
    this.stepHash = (mixed << 13) | (mixed >>> 19);
  }

  post(from: Node, to: Node, type: string, message: Message): void {
    const envelope = new Envelope(this.messagesSent++, from, to, type, message, this.now, this.nextOrder++);
    this.messageTypes?.note(type);
    if (this.isObserved) postObserved(this, envelope);
    else {
      envelope.lost = this.cut?.severs(envelope) === true;
      this.driver.sent(envelope);
    }
  }

  /** A loss that follows from the other steps of a schedule is not `scheduled` as a step of its own. */
  drop(envelope: Envelope, cause: DropCause, scheduled = true): void {
    if (envelope.deliveries !== 0) assertionFailed('a message that has arrived is not lost');
    envelope.lost = true;
    if (cause === 'loss') this.faults.drop++;
    if (this.legal.bindsMessages) this.legal.forget(envelope);
    this.recorder?.dropped(envelope, cause, scheduled);
    this.transportOf(envelope).dropped?.(envelope);
  }

  linksChanged(): void {
    this.tcp?.linksChanged();
  }

  timerSet(timer: Timer, minMs: number, maxMs: number): void {
    this.longestTimers.note(timer, maxMs);
    this.recorder?.note({ event: 'set-timer', node: timer.node.self, name: timer.name, minMs, maxMs });
    this.driver.timerSet?.(timer);
  }

  draw(node: Node, bound: number): number {
    this.monitor?.drew(bound);
    node.generator ??= this.generators.open(GENERATOR.firstNode + node.member.position);
    const value = this.driver.draw?.(node, bound) ?? node.generator.below(bound);
    this.recorder?.drew(value);
    return value;
  }

  fact(process: string, f: string, value: unknown): void {
    this.append({ index: this.history.length, time: this.now, process, type: 'info', f, value });
  }

  append(line: Operation): void {
    this.history.push(line);
    this.recorder?.appended(line);
  }

  stop(violation: Violation): void {
    if (this.halt) return;
    this.halt = violation;
    this.recorder?.note({ event: 'halt', property: violation.property });
  }

  failWorkload(thrown: unknown): void {
    this.stop({ ...violationOf(thrown, `the workload, after step ${this.steps}`), step: this.steps });
  }

  private checkInvariants(): void {
    if (!this.hasInvariants || this.halt) return;
    const violation = brokenInvariant(this.layout, this.nodes, this.steps);
    if (violation) this.stop(violation);
  }

  private watchLastSteps(): void {
    if (this.lastSteps?.storm()) {
      this.maxSteps = this.steps;
      return;
    }
    this.lastSteps = new LastSteps(this.now, this.lastSteps);
    this.watchFrom = nextStretch(this.steps, this.maxSteps, this.layout.hasHostedActors);
    this.isObserved = true;
  }

  private fail(thrown: unknown, node: Node, activity: string): void {
    // What a handler does after its crash never happened.
    if (node.dying) return;
    const violation = violationOf(thrown, `${node.self}, at step ${this.steps}, ${activity}`);
    this.stop({ ...violation, step: this.steps, node: node.self });
  }
}

function handling({ type, from }: Envelope): string {
  return `handling ${type} from ${from.self}`;
}

import { show } from '../../history/plain-data.ts';
import { type Actor, type Message, type Outcome, typeOf } from '../api/actor.ts';
import type { HostContext, HostedRun, Kernel, OpenCalls } from '../api/host-context.ts';
import { ACTOR_TIMER, type TimerPurpose } from '../api/hosting.ts';
import { Disk, type Write } from '../disk/disk.ts';
import type { DiskCall } from '../disk/disk-error.ts';
import type { Tear } from '../disk/torn.ts';
import type { Random } from '../random.ts';
import type { Effect, HostEffect } from '../recording/effects.ts';
import type { DiskError } from '../recording/steps.ts';
import { breachOfAlways } from './assertion.ts';
import { Breach } from './breach.ts';
import type { Clock } from './clock.ts';
import type { Member, Membership } from './member.ts';
import type { PendingKill } from './pending-kill.ts';

const LONGEST_TIMER_MS = 2 ** 40;
/** A time well before any run starts. */
const NEVER_PAUSED = -1000;

/**
 * Decides, before each effect of a handler and at its end, whether the node crashes there. While the cluster has a
 * `tear`, it is also asked before each write, though a write does not count as an effect.
 */
export type Trap = (
  next: 'send' | 'sync' | 'reply' | 'write' | 'end',
  effectsDone: number,
  hasUnsyncedWrites: boolean,
) => boolean;

/** What a node needs of the cluster that it is in. */
export interface Surroundings extends HostedRun {
  readonly layout: Membership & HostedRun['layout'];
  readonly nodes: readonly Node[];
  readonly now: number;
  readonly calls: OpenCalls & { answer(id: number, outcome: Outcome, value: unknown, error: string | undefined): void };
  readonly recorder:
    | {
        note(effect: Effect): void;
        wrote(node: Node, key: string, value: unknown): void;
        logged(text: string): void;
      }
    | undefined;
  readonly tear: Tear | undefined;
  diskError(node: Node, call: Omit<DiskCall, 'call'>): DiskError | undefined;
  marks: Set<string> | undefined;
  nextOrder: number;
  find(id: string): Node | undefined;
  post(from: Node, to: Node, type: string, message: Message): void;
  timerSet(timer: Timer, minMs: number, maxMs: number): void;
  draw(node: Node, bound: number): number;
  fact(process: string, f: string, value: unknown): void;
}

export class Timer {
  readonly node: Node;
  readonly name: string;
  readonly purpose: TimerPurpose;
  /** The timer fires at some true time from `earliestMs` to `latestMs`. */
  readonly earliestMs: number;
  readonly latestMs: number;
  /** This rises with each message sent and each timer set, and breaks ties. */
  readonly order: number;
  /** A timer is dead once it has fired, or was cancelled, replaced or lost in a crash. */
  live = true;

  constructor(node: Node, name: string, purpose: TimerPurpose, earliestMs: number, latestMs: number, order: number) {
    this.node = node;
    this.name = name;
    this.purpose = purpose;
    this.earliestMs = earliestMs;
    this.latestMs = latestMs;
    this.order = order;
  }
}

/** One node of a running cluster. Its handlers see it as their `Context`. */
export class Node implements HostContext {
  readonly self: string;
  readonly index: number;
  readonly member: Member;
  readonly actor: Actor;
  readonly cluster: Surroundings;
  state: unknown = undefined;
  /** A node is `crashed` whenever it has no process, so also after a kill, and between an exit and its restart. */
  status: 'running' | 'paused' | 'crashed' = 'running';
  /** When its latest pause ended. */
  resumedMs = NEVER_PAUSED;
  /** Whether it has ever asked the time, and so may be waiting by the clock. */
  readsClock = false;
  disk = new Disk();
  readonly timers: Timer[] = [];
  /** A node has a clock of its own only while that is wrong. */
  clock: Clock | undefined = undefined;
  /** The source of the node's own draws, once it has made one. */
  generator: Random | undefined = undefined;
  trap: Trap | undefined = undefined;
  /** The handler's effects so far. They are counted only while a trap is set. */
  effectsDone = 0;
  /** The writes since the handler's last effect. They are counted only while the trap is asked about them. */
  writesDone = 0;
  /** Its `writesDone`, if the node is dying just before a write. */
  afterWrites: number | undefined = undefined;
  /** The latest unsynced write that a dying node made while it still lived. */
  private lastLiveWrite: Write | undefined = undefined;
  dying = false;
  diesAtSync = false;
  beforeSync: (() => void) | undefined = undefined;
  pendingKill: PendingKill | undefined = undefined;
  kernel: Kernel | undefined = undefined;
  process: HostContext['process'] = undefined;
  isDeployed = false;

  constructor(cluster: Surroundings, member: Member) {
    this.self = member.id;
    this.index = member.index;
    this.member = member;
    this.actor = member.group.role.actor;
    this.cluster = cluster;
  }

  /** Whether the machine answers on its connections, as it does without a process unless it has crashed. */
  get isReachable(): boolean {
    return this.status === 'running' || (this.status === 'crashed' && this.kernel !== undefined);
  }

  nodes(role?: string): readonly string[] {
    return (role === undefined ? this.member.group : this.cluster.layout.group(role)).ids;
  }

  send(to: string, message: Message): void {
    const receiver = this.cluster.find(to) ?? refuseReceiver(to, this.cluster);
    if (this.survives('send')) this.cluster.post(this, receiver, checkedType(message), message);
  }

  broadcast(role: string, message: Message): void {
    const { first, ids } = this.cluster.layout.group(role);
    const type = checkedType(message);
    for (let at = first; at < first + ids.length && this.survives('send'); at++) {
      this.cluster.post(this, this.cluster.nodes[at]!, type, message);
    }
  }

  setTimer(name: string, minMs: number, maxMs = minMs, purpose = ACTOR_TIMER): void {
    if (!(minMs >= 0 && maxMs >= minMs && maxMs <= LONGEST_TIMER_MS)) refuseTimer(name, minMs, maxMs);
    if (this.dying) return;
    const clock = purpose.kind === 'supervisor' ? undefined : this.clock;
    const shortest = clock ? clock.trueLength(minMs) : Math.ceil(minMs);
    const longest = clock ? clock.trueLength(maxMs) : Math.ceil(maxMs);
    const { now } = this.cluster;
    const timer = new Timer(this, name, purpose, now + shortest, now + longest, this.cluster.nextOrder++);
    this.removeTimer(name);
    this.timers.push(timer);
    this.cluster.timerSet(timer, Math.ceil(minMs), Math.ceil(maxMs));
  }

  cancelTimer(name: string): void {
    if (!this.dying && this.removeTimer(name))
      this.cluster.recorder?.note({ event: 'cancel-timer', node: this.self, name });
  }

  now(): number {
    this.readsClock = true;
    return this.clock ? this.clock.read(this.cluster.now) : this.cluster.now;
  }

  random(bound: number): number {
    if (!Number.isInteger(bound) || bound < 1 || bound > 0x1_0000_0000) {
      throw new Breach('exception', `called random(${show(bound)}); the bound must be a whole number from 1 to 2^32`);
    }
    return this.cluster.draw(this, bound);
  }

  write(key: string, value: unknown): void {
    const survives = this.survives('write');
    this.disk.write(key, value);
    if (survives) this.cluster.recorder?.wrote(this, key, value);
  }

  read(key: string): unknown {
    return this.disk.read(key);
  }

  sync(): void {
    this.beforeSync?.();
    if (!this.survives('sync')) return;
    this.disk.sync();
    this.cluster.recorder?.note({ event: 'sync', node: this.self });
  }

  record(f: string, value?: unknown): void {
    if (!this.dying) this.cluster.fact(this.self, f, value);
  }

  reply(requestId: number, outcome: Outcome, ...answer: [value?: unknown, error?: string]): void {
    if (outcome !== 'ok' && outcome !== 'fail' && outcome !== 'info') refuseOutcome(outcome);
    // A result that happens to be undefined must not pass for one that was left out.
    const value = outcome === 'ok' && answer.length > 0 ? (answer[0] ?? null) : answer[0];
    if (this.survives('reply')) this.cluster.calls.answer(requestId, outcome, value, answer[1]);
  }

  sometimes(mark: string): void {
    if (this.dying) return;
    this.cluster.marks ??= new Set();
    this.cluster.marks.add(mark);
  }

  always(condition: unknown, message: string): void {
    const breach = breachOfAlways(condition, message);
    if (breach) throw breach;
  }

  log(text: string): void {
    if (!this.dying) this.cluster.recorder?.logged(text);
  }

  mount(disk: Disk): void {
    this.disk = disk;
  }

  diskError(call: Omit<DiskCall, 'call'>): DiskError | undefined {
    return this.dying ? undefined : this.cluster.diskError(this, call);
  }

  trace(effect: HostEffect): void {
    if (!this.dying) this.cluster.recorder?.note({ ...effect, node: this.self });
  }

  /** Forgets the state, and lets a hosted actor give up what it holds. */
  stop(): void {
    if (this.state !== undefined) this.actor.hosting?.stop(this.state);
    this.state = undefined;
  }

  /** The unsynced writes, oldest first, without any that a handler made after its crash. */
  writesAtRisk(): Write[] {
    const pending = this.disk.pending();
    return this.dying ? pending.slice(0, pending.indexOf(this.lastLiveWrite!) + 1) : pending;
  }

  /** Loses memory, timers, and the unsynced writes that are not `kept`. */
  crash(kept: readonly Write[]): void {
    this.kernel = undefined;
    this.endProcess();
    this.disk.keepOnly(kept);
  }

  /** Loses memory and timers. */
  endProcess(): void {
    if (this.status === 'paused') this.resumedMs = this.cluster.now;
    this.status = 'crashed';
    this.stop();
    this.process = undefined;
    this.trap = undefined;
    this.pendingKill = undefined;
    this.effectsDone = 0;
    this.dying = false;
    this.diesAtSync = false;
    this.writesDone = 0;
    this.afterWrites = undefined;
    while (this.timers.length > 0) this.timers.pop()!.live = false;
  }

  removeTimer(name: string): boolean {
    const { timers } = this;
    for (let at = 0; at < timers.length; at++) {
      if (timers[at]!.name !== name) continue;
      timers[at]!.live = false;
      timers[at] = timers[timers.length - 1]!;
      timers.pop();
      return true;
    }
    return false;
  }

  /** Asks the trap whether the node lives to have its next effect. Once false, it stays false until the restart. */
  survives(next: Parameters<Trap>[0]): boolean {
    if (this.pendingKill !== undefined && !this.escapesKill(this.pendingKill, next)) return false;
    return this.trap === undefined || this.escapes(this.trap, next);
  }

  survivesKill(): boolean {
    return this.pendingKill === undefined || this.escapesKill(this.pendingKill, 'call');
  }

  private escapesKill(kill: PendingKill, next: Parameters<Trap>[0] | 'call'): boolean {
    if (this.dying) return !kill.hasStruck;
    // A kill loses no write, so a sync is nothing to it. A kernel sends what was written even without a process.
    if (next === 'write' || next === 'sync' || (next === 'send' && this.kernel)) return true;
    if (!kill.strikes(next === 'end')) return true;
    // The kernel sends what was written before the kill. No crash may cut that short.
    this.trap = undefined;
    this.kernel?.closeAll();
    this.dying = true;
    this.lastLiveWrite = this.disk.unsynced;
    this.process?.kill();
    return false;
  }

  private escapes(trap: Trap, next: Parameters<Trap>[0]): boolean {
    if (this.dying) return false;
    // Without the fault `torn`, a crash just before a write is the same as one before the next effect.
    if (next === 'write' && !this.cluster.tear) return true;
    if (trap(next, this.effectsDone, this.disk.unsynced !== undefined)) {
      this.dying = true;
      this.diesAtSync = next === 'sync';
      this.lastLiveWrite = this.disk.unsynced;
      if (next === 'write') this.afterWrites = this.writesDone;
    } else if (next === 'write') this.writesDone++;
    else {
      this.effectsDone++;
      this.writesDone = 0;
    }
    return !this.dying;
  }
}

function checkedType(message: Message): string {
  const type = typeof message === 'object' && message !== null ? typeOf(message) : undefined;
  return typeof type === 'string' ? type : refuseMessage(message);
}

function refuseMessage(message: Message): never {
  throw new Breach(
    'exception',
    `sent ${show(message)}; a message needs a "type", or to be a tuple that begins with one`,
  );
}

function refuseReceiver(id: string, { nodes }: Surroundings): never {
  const known = nodes.map((node) => node.self).join(', ');
  throw new Breach('exception', `sent a message to ${show(id)}, which does not exist. The nodes are ${known}`);
}

function refuseTimer(name: string, minMs: number, maxMs: number): never {
  throw new Breach('exception', `set the timer ${show(name)} for ${minMs} to ${maxMs} ms, which is no length of time`);
}

function refuseOutcome(outcome: unknown): never {
  throw new Breach('exception', `replied ${show(outcome)}; the outcome must be "ok", "fail" or "info"`);
}

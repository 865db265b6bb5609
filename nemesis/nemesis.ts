/**
 * The nemesis strikes nodes and links during the fault phase. It sees nodes, roles, message types and the lengths of
 * timers, and never a payload, a state or a protocol's name. The healed phase undoes whatever still stands at the end.
 *
 * A file in strategies/ decides when to strike. A file in faults/ decides how, and says how to add a fault.
 */
import type { Cluster } from '../sim/cluster/cluster.ts';
import type { FaultName } from '../sim/cluster/faults.ts';
import { hasReliableLinks } from '../sim/cluster/member.ts';
import type { Node } from '../sim/cluster/node.ts';
import type { Scheduler } from '../sim/drivers/scheduler.ts';
import type { Random } from '../sim/random.ts';
import { Crashes } from './faults/crash.ts';
import type { FaultMix, FaultSettings } from './mix.ts';
import type { Profile } from './profile.ts';
import { Traffic } from './traffic.ts';

/** What every fault and strategy of one run shares. */
export class Nemesis {
  readonly scheduler: Scheduler;
  readonly cluster: Cluster;
  readonly mix: FaultMix;
  readonly profile: Profile;
  readonly random: Random;
  /** The nodes that are not immune. */
  readonly victims: readonly Node[];
  /** The nodes that a partition may cut off: the victims, and immune programs. */
  readonly separable: readonly Node[];
  readonly crashes: Crashes;
  /** The strategy has done all that it meant to, so the fault phase need not go on. */
  isFinished = false;
  /** This sends the idle clients to a node, if the workload listens to the strategy. */
  private promptListener: ((node: string) => void) | undefined = undefined;
  private readonly pins: FaultSettings & Partial<Record<FaultName, number>>;
  private watched: Traffic | undefined = undefined;

  constructor(scheduler: Scheduler, mix: FaultMix, profile: Profile, pins: FaultSettings, random: Random) {
    this.scheduler = scheduler;
    this.cluster = scheduler.cluster;
    this.mix = mix;
    this.profile = profile;
    this.pins = pins;
    this.random = random;
    this.victims = this.cluster.nodes.filter((node) => !node.member.group.role.immune);
    this.separable = this.cluster.nodes.filter((node) => !hasReliableLinks(node.member));
    this.crashes = new Crashes(scheduler, mix, random);
  }

  /** The traffic is watched only once a strategy has asked for it. */
  get traffic(): Traffic {
    this.watched ??= new Traffic(this.cluster, this.victims, this.mix.beatMs);
    this.scheduler.observer = this.watched;
    return this.watched;
  }

  /** Whether a strategy may strike with this fault as it likes. A fault that is pinned strikes only at its rate. */
  may(fault: FaultName): boolean {
    return this.pins[fault] === undefined && this.cluster.legal.assumptions.faults.includes(fault);
  }

  /** Whether a strategy may delay a message for as long as it likes. */
  mayStall(): boolean {
    return this.may('delay') && this.pins.tail === undefined && this.cluster.legal.assumptions.delayMs === undefined;
  }

  finish(): void {
    this.isFinished = true;
  }

  afterBeats(least: number, most: number, action: () => void): void {
    const beats = least + this.random.fraction() * (most - least);
    this.scheduler.after(Math.ceil(beats * this.mix.beatMs), action);
  }

  onPrompt(listener: (node: string) => void): void {
    this.promptListener = listener;
  }

  /** Has idle clients ask `node` now, once any handler that is running has returned. */
  promptClients(node: Node | undefined): void {
    if (node && this.promptListener) this.scheduler.after(0, () => this.promptListener!(node.self));
  }

  promptClientsSoon(node: Node | undefined): void {
    this.afterBeats(0, this.random.pick([0, 2]), () => this.promptClients(node));
  }

  /** Strikes at a random moment within the next beat. */
  soon<Target>(strike: (target: Target) => void, target: Target): void {
    this.scheduler.after(this.random.below(this.mix.beatMs), strike, target);
  }

  /** Ends a fault after anything from an instant to four beats. Short faults are likelier than long ones. */
  later(undo: () => void): void {
    this.scheduler.after(1 + this.random.below(this.random.halved(4 * this.mix.beatMs, 3)), undo);
  }
}

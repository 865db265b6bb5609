/**
 * Strikes nodes and links during the fault phase. It sees nodes, roles, message types and the lengths of timers, and
 * never a payload, a state or a protocol's name. Whatever it has not undone when the phase ends, the healed phase does.
 */
import type { Cluster } from '../../sim/cluster/cluster.ts';
import * as faults from '../../sim/cluster/faults.ts';
import type { Node } from '../../sim/cluster/node.ts';
import type { Scheduler } from '../../sim/drivers/scheduler.ts';
import type { Random } from '../../sim/random.ts';
import type { Clog } from '../../sim/recording/schedule.ts';
import { Crashes } from '../faults/crash.ts';
import { drawPartition } from '../faults/partition.ts';
import type { FaultMix } from '../mix.ts';
import type { Profile } from '../profile.ts';

export class Nemesis {
  private readonly scheduler: Scheduler;
  private readonly cluster: Cluster;
  private readonly mix: FaultMix;
  private readonly profile: Profile;
  private readonly random: Random;
  private readonly victims: readonly Node[];
  private readonly crashes: Crashes;

  constructor(scheduler: Scheduler, mix: FaultMix, profile: Profile, random: Random) {
    this.scheduler = scheduler;
    this.cluster = scheduler.cluster;
    this.mix = mix;
    this.profile = profile;
    this.random = random;
    this.crashes = new Crashes(scheduler, mix, random);
    this.victims = this.cluster.nodes.filter((node) => !node.member.group.role.immune);
  }

  start(): void {
    const { crash, pause, clock, clog, partition } = this.mix;
    for (const node of this.victims) this.crashes.watch(node);
    if (crash + pause + clock + clog + partition > 0) this.beat();
  }

  private beat(): void {
    const { mix, random } = this;
    for (const node of this.victims) {
      if (random.chance(mix.crash)) this.soon(() => this.crashes.strike(node));
      if (random.chance(mix.pause)) this.soon(() => this.pause(node));
      if (random.chance(mix.clock)) this.soon(() => this.skew(node));
    }
    if (random.chance(mix.clog)) this.soon(() => this.clog());
    if (random.chance(mix.partition)) this.soon(() => this.partition());
    this.scheduler.after(mix.beatMs, () => this.beat());
  }

  private soon(strike: () => void): void {
    this.scheduler.after(this.random.below(this.mix.beatMs), strike);
  }

  /** From an instant to a few beats, and more often short than long. */
  private later(undo: () => void): void {
    this.scheduler.after(1 + this.random.below(this.random.halved(4 * this.mix.beatMs, 3)), undo);
  }

  private pause(node: Node): void {
    if (node.status !== 'running') return;
    faults.pause(this.cluster, node);
    this.later(() => node.status === 'paused' && faults.resume(this.cluster, node));
  }

  private skew(node: Node): void {
    const reachMs = this.random.halved(4 * this.mix.beatMs, 3);
    const percent = this.random.chance(0.5) ? this.random.between(50, 100) : this.random.between(101, 200);
    faults.setClock(this.cluster, node, this.random.between(-reachMs, reachMs), percent);
  }

  private clog(): void {
    const { random, cluster } = this;
    const end = (): string => random.pick(cluster.nodes).self;
    const type = random.pick(this.profile.messageTypes);
    const choices: (() => Clog)[] = [
      () => ({ from: end(), to: end() }),
      () => ({ from: end(), type }),
      () => ({ to: end(), type }),
      () => ({ type }),
    ];
    const held = (type === undefined ? choices[0]! : random.pick(choices))();
    faults.clog(cluster, held);
    this.later(() => faults.unclog(cluster, held));
  }

  private partition(): void {
    const { cluster } = this;
    const ids = this.victims.map((node) => node.self);
    const shape = drawPartition(this.random, ids, this.mix.shapes);
    if (!shape) return;
    faults.partition(cluster, shape);
    const { cut } = cluster;
    this.later(() => cluster.cut === cut && faults.heal(cluster));
  }
}

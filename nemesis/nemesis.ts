/**
 * The nemesis strikes nodes and links during the fault phase. It sees nodes, roles, message types and the lengths of
 * timers, and never a payload, a state or a protocol's name. The healed phase undoes whatever still stands at the end.
 *
 * A file in strategies/ decides when to strike. A file in faults/ decides how, and says how to add a fault.
 */
import type { Cluster } from '../sim/cluster/cluster.ts';
import type { Node } from '../sim/cluster/node.ts';
import type { Scheduler } from '../sim/drivers/scheduler.ts';
import type { Random } from '../sim/random.ts';
import type { FaultMix } from './mix.ts';
import type { Profile } from './profile.ts';

/** What every fault and strategy of one run shares. */
export class Nemesis {
  readonly scheduler: Scheduler;
  readonly cluster: Cluster;
  readonly mix: FaultMix;
  readonly profile: Profile;
  readonly random: Random;
  /** The nodes that are not immune. */
  readonly victims: readonly Node[];

  constructor(scheduler: Scheduler, mix: FaultMix, profile: Profile, random: Random) {
    this.scheduler = scheduler;
    this.cluster = scheduler.cluster;
    this.mix = mix;
    this.profile = profile;
    this.random = random;
    this.victims = this.cluster.nodes.filter((node) => !node.member.group.role.immune);
  }

  /** Strikes at a random moment within the next beat. */
  soon(strike: () => void): void {
    this.scheduler.after(this.random.below(this.mix.beatMs), strike);
  }

  /** Ends a fault after anything from an instant to four beats. Short faults are likelier than long ones. */
  later(undo: () => void): void {
    this.scheduler.after(1 + this.random.below(this.random.halved(4 * this.mix.beatMs, 3)), undo);
  }
}

import { crash, restart } from '../../sim/cluster/faults.ts';
import type { Node, Trap } from '../../sim/cluster/node.ts';
import type { Scheduler } from '../../sim/drivers/scheduler.ts';
import type { Random } from '../../sim/random.ts';
import type { FaultMix } from '../mix.ts';

/** Aims crashes at the moments that recovery code tends to forget, and restarts each victim later. */
export class Crashes {
  private readonly scheduler: Scheduler;
  private readonly mix: FaultMix;
  private readonly random: Random;
  /** By position: whether the node has been struck, and has not restarted since. */
  private readonly doomed: boolean[];

  constructor(scheduler: Scheduler, mix: FaultMix, random: Random) {
    this.scheduler = scheduler;
    this.mix = mix;
    this.random = random;
    this.doomed = scheduler.cluster.nodes.map(() => false);
  }

  /** Crashes the node, either at once or part way through its next handler, so that half a broadcast may leave. */
  strike(node: Node): void {
    if (node.status === 'crashed' || this.doomed[node.member.position]) return;
    this.doomed[node.member.position] = true;
    if (this.random.chance(0.5)) {
      this.crashNow(node);
      return;
    }
    const effectsAllowed = 1 + this.random.below(1 << this.random.below(4));
    const trap: Trap = (next, effectsDone, hasUnsyncedWrites) =>
      (effectsDone >= effectsAllowed || (effectsDone > 0 && (hasUnsyncedWrites || next === 'end'))) &&
      this.restartLater(node);
    node.trap = trap;
    // A node that stays silent must not escape.
    this.scheduler.after(Math.floor(this.mix.beatMs / 2), () => node.trap === trap && this.crashNow(node));
  }

  /** From now on, the node may crash whenever it sends or replies while it holds writes that are not synced. */
  watch(node: Node): void {
    if (this.mix.exposure === 0) return;
    node.trap = (_next, effectsDone, hasUnsyncedWrites) =>
      hasUnsyncedWrites && effectsDone > 0 && this.random.chance(this.mix.exposure) && this.restartLater(node);
  }

  private crashNow(node: Node): void {
    crash(this.scheduler.cluster, node);
    this.restartLater(node);
  }

  private restartLater(node: Node): true {
    this.scheduler.after(1 + this.random.below(this.mix.outageMs), () => {
      this.doomed[node.member.position] = false;
      this.watch(node);
      restart(this.scheduler.cluster, node);
    });
    return true;
  }
}

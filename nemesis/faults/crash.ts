import type { Node, Trap } from '../../sim/cluster/node.ts';
import type { Scheduler } from '../../sim/drivers/scheduler.ts';
import type { Random } from '../../sim/random.ts';
import type { FaultMix } from '../mix.ts';

/** A program may never sync a file, such as a debug log. So each crash for exposure makes its next one less likely. */
const PROGRAM_EXPOSURE_DECAY = 0.25;

/** Aims crashes at the moments that recovery code tends to forget, and restarts each victim later. */
export class Crashes {
  private readonly scheduler: Scheduler;
  private readonly mix: FaultMix;
  private readonly random: Random;
  /** Whether the node at each position has been struck, and has not restarted since. */
  private readonly doomed: boolean[] = [];
  /** The chance of a crash for exposure, where it is no longer that of the mix. */
  private exposures: Map<Node, number> | undefined = undefined;
  private readonly tears: boolean;
  private readonly restartNow = this.restart.bind(this);

  constructor(scheduler: Scheduler, mix: FaultMix, random: Random) {
    this.scheduler = scheduler;
    this.mix = mix;
    this.random = random;
    for (const _ of scheduler.cluster.nodes) this.doomed.push(false);
    this.tears = scheduler.cluster.legal.assumptions.faults.includes('torn');
  }

  /** Crashes the node, either at once or part way through its next handler, so that half a broadcast may leave. */
  strike(node: Node): void {
    if (node.status === 'crashed' || this.doomed[node.member.position]) return;
    this.doomed[node.member.position] = true;
    const awaitsWrites = this.tears && this.random.chance(0.5);
    if (!awaitsWrites && this.random.chance(0.5)) {
      this.crashNow(node);
      return;
    }
    const trap = awaitsWrites ? this.amidWrites(node, 0.6) : this.amidEffects(node);
    node.trap = trap;
    // A node that stays silent must not escape.
    this.scheduler.after(Math.floor(this.mix.beatMs / 2), () => {
      if (node.trap === trap) this.crashNow(node);
      else if (mayHaveExited(node)) this.doomed[node.member.position] = false;
    });
  }

  /**
   * From now on, the node may crash whenever it sends or replies while it holds writes that are not synced.
   * With `torn`, it may also crash, though less often, before a handler's first effect and between two writes.
   */
  watch(node: Node): void {
    const exposure = this.exposures?.get(node) ?? this.mix.exposure;
    if (exposure !== 0) node.trap = this.whenExposed(node, exposure);
  }

  private whenExposed(node: Node, exposure: number): Trap {
    const early = this.tears ? this.amidWrites(node, exposure / 4) : undefined;
    return (next, effectsDone, hasUnsyncedWrites) => {
      const strikes =
        effectsDone > 0 && next !== 'write'
          ? hasUnsyncedWrites && this.random.chance(exposure) && this.restartLater(node)
          : early?.(next, effectsDone, hasUnsyncedWrites) === true;
      if (strikes && node.actor.hosting?.mountsDisk) {
        this.exposures ??= new Map();
        this.exposures.set(node, exposure * PROGRAM_EXPOSURE_DECAY);
      }
      return strikes;
    };
  }

  private amidEffects(node: Node): Trap {
    const effectsAllowed = 1 + this.random.below(1 << this.random.below(4));
    return (next, effectsDone, hasUnsyncedWrites) =>
      next !== 'write' &&
      (effectsDone >= effectsAllowed || (effectsDone > 0 && (hasUnsyncedWrites || next === 'end'))) &&
      this.restartLater(node);
  }

  /** Strikes only while writes are unsynced. The chance falls with each write, so that a long batch is seen whole too. */
  private amidWrites(node: Node, chance: number): Trap {
    return (next, _effectsDone, hasUnsyncedWrites) =>
      hasUnsyncedWrites &&
      this.random.chance(next === 'write' ? chance / (2 + 2 * node.writesDone) : chance) &&
      this.restartLater(node);
  }

  private crashNow(node: Node): void {
    this.scheduler.cluster.crash(node);
    this.restartLater(node);
  }

  /** Plans the restart of a node that is going down, and returns true so that a trap can end with it. */
  restartLater(node: Node): true {
    this.scheduler.after(1 + this.random.below(this.mix.outageMs), this.restartNow, node);
    return true;
  }

  private restart(node: Node): void {
    this.doomed[node.member.position] = false;
    if (node.status !== 'crashed') return;
    this.watch(node);
    this.scheduler.cluster.restart(node);
  }
}

/** A program that exits takes its trap with it. Its supervisor starts it again, so no restart of ours lifts its doom. */
function mayHaveExited({ trap, kernel, isDeployed, actor }: Node): boolean {
  return trap === undefined && kernel !== undefined && (isDeployed || actor.hosting?.supervision?.restarts === true);
}

import { hostedProgram } from '../../sim/api/hosting.ts';
import { crash, restart } from '../../sim/cluster/faults.ts';
import type { Node, Trap } from '../../sim/cluster/node.ts';
import { type Extent, sectorsOf } from '../../sim/disk/file-disk.ts';
import { keepsOf, type UnsyncedKey } from '../../sim/disk/torn.ts';
import type { Scheduler } from '../../sim/drivers/scheduler.ts';
import type { Random } from '../../sim/random.ts';
import type { KeptWrite } from '../../sim/recording/schedule.ts';
import type { FaultMix } from '../mix.ts';

/** The chance for each key that a torn crash keeps it. The extremes find flaws that need just one kept, or one lost. */
const KEPT_SHARES = [0.5, 0.5, 0.15, 0.85];
/** A program may never sync a file, such as a debug log. So each crash for exposure makes its next one less likely. */
const PROGRAM_EXPOSURE_DECAY = 0.25;

/** Aims crashes at the moments that recovery code tends to forget, and restarts each victim later. */
export class Crashes {
  private readonly scheduler: Scheduler;
  private readonly mix: FaultMix;
  private readonly random: Random;
  /** By position: whether the node has been struck, and has not restarted since. */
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
    if (this.tears) scheduler.cluster.tear = this.tear.bind(this);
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
    this.scheduler.after(Math.floor(this.mix.beatMs / 2), () => node.trap === trap && this.crashNow(node));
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
      if (strikes && hostedProgram(node.actor)) {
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

  private tear(unsynced: readonly UnsyncedKey[]): KeptWrite[] {
    const { random } = this;
    if (unsynced[0]?.change) return this.tearFiles(unsynced);
    const share = random.pick(KEPT_SHARES);
    const choices = unsynced.map(({ writes }) => (random.chance(share) ? 1 + random.below(writes.length) : 0));
    return keepsOf(unsynced, choices);
  }

  /** Keeps the changes up to some moment, or else any of them. Half of the time, one write that stays is cut short. */
  private tearFiles(unsynced: readonly UnsyncedKey[]): KeptWrite[] {
    const { random } = this;
    const share = random.pick(KEPT_SHARES);
    const kept = random.chance(0.5)
      ? unsynced.slice(0, 1 + random.below(unsynced.length))
      : unsynced.filter(() => random.chance(share));
    const writes = kept.filter(({ change }) => change!.extent && change!.extent.end - change!.extent.start > 1);
    const isTorn = writes.length > 0 && random.chance(0.5);
    const torn = isTorn ? (random.chance(0.5) ? writes.at(-1) : random.pick(writes)) : undefined;
    return kept.map((entry) => ({ key: entry.key, ...(entry === torn && this.partOf(entry.change!.extent!)) }));
  }

  private partOf(extent: Extent): Pick<KeptWrite, 'bytes' | 'lostSectors'> {
    const { random } = this;
    const [size, sectors] = [extent.end - extent.start, sectorsOf(extent)];
    if (sectors > 1 && random.chance(0.25)) return { lostSectors: 1 + random.below(sectors - 1) };
    // A record that lacks only its last byte, such as a newline, is easily taken for a whole one.
    return { bytes: random.chance(0.2) ? size - 1 : 1 + random.below(size - 1) };
  }

  private crashNow(node: Node): void {
    crash(this.scheduler.cluster, node);
    this.restartLater(node);
  }

  private restartLater(node: Node): true {
    this.scheduler.after(1 + this.random.below(this.mix.outageMs), this.restartNow, node);
    return true;
  }

  private restart(node: Node): void {
    this.doomed[node.member.position] = false;
    this.watch(node);
    restart(this.scheduler.cluster, node);
  }
}

/**
 * A disk that holds a file system rather than keys. Each unsynced change is a write of its own, and may need earlier
 * ones. With the fault `torn`, a crash keeps any changes whose needs it also keeps, and perhaps only part of a write.
 */
import type { KeptWrite } from '../recording/steps.ts';
import { Disk, type Write } from './disk.ts';
import type { Remains, Tear } from './torn.ts';

export const SECTOR_BYTES = 512;

/** The bytes of a file from `start` up to `end`. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** One change to a file system. Its `key` says what it does, such as `write wal.log`. */
export interface Change extends Write {
  readonly needs: readonly Change[];
  /** A change that writes data has an extent, and so may be torn. */
  readonly extent?: Extent;
  isPending: boolean;
}

/** The changes that a crash keeps. One that is kept only in part comes with that part. */
export type Survivors<Kind> = ReadonlyMap<Kind, Extent | undefined>;

export abstract class FileDisk<Kind extends Change = Change> extends Disk {
  /** The changes, oldest first. A synced one is removed only once it is last, so a sync costs nothing for other files. */
  private changes: Kind[] = [];
  private survivors: Survivors<Kind> = new Map();

  /** Goes back to what was synced, plus the survivors. */
  protected abstract recover(pending: readonly Kind[], survivors: Survivors<Kind>): void;
  /** What a crash does, for a story. */
  protected abstract describe(pending: readonly Kind[], survivors: Survivors<Kind>): string;

  override pending(): Kind[] {
    return this.changes.filter((change) => change.isPending);
  }

  /** Decides what a crash keeps. As on any disk, a crash that cuts a sync short must lose something. */
  remains(tear: Tear | undefined, isAtSync: boolean): Remains {
    const pending = this.pending();
    const keys = distinctKeys(pending);
    const wanted = new Map<Kind, KeptWrite>();
    const byKey = new Map(keys.map((key, at) => [key, pending[at]]));
    const unsynced = pending.map((latest, at) => ({ key: keys[at]!, writes: [latest], latest, change: latest }));
    for (const keep of tear?.(unsynced) ?? []) {
      const change = byKey.get(keep.key) ?? pending[(keep.place ?? 0) - 1];
      if (change) wanted.set(change, keep);
    }
    const survivors = new Map<Kind, Extent | undefined>();
    const isWhole = (change: Change): boolean =>
      !change.isPending || (survivors.has(change as Kind) && !survivors.get(change as Kind));
    const keeps: KeptWrite[] = [];
    for (const [at, change] of pending.entries()) {
      const keep = wanted.get(change);
      if (!keep || !change.needs.every(isWhole)) continue;
      const part = partOf(change, keep);
      if (part && part.start >= part.end) continue;
      survivors.set(change, part);
      const { bytes, lostSectors } = part ? keep : ({} as Partial<KeptWrite>);
      keeps.push({ key: keys[at]!, place: at + 1, ...(bytes && { bytes }), ...(lostSectors && { lostSectors }) });
    }
    const lost = keys.filter((_, at) => !isWhole(pending[at]!));
    if (isAtSync && lost.length === 0 && tear) return this.remains(undefined, false);
    this.survivors = survivors;
    return { kept: [...survivors.keys()], keeps, lost, text: this.describe(pending, survivors) };
  }

  override keepOnly(): void {
    const pending = this.pending();
    this.recover(pending, this.survivors);
    for (const change of pending) change.isPending = false;
    this.changes = [];
    this.survivors = new Map();
    this.unsynced = undefined;
  }

  protected add(change: Kind): void {
    this.changes.push(change);
    this.unsynced = change;
  }

  protected markSynced(synced: Iterable<Kind>): void {
    for (const change of synced) change.isPending = false;
    while (this.changes.at(-1)?.isPending === false) this.changes.pop();
    this.unsynced = this.changes.at(-1);
  }
}

/** How many sectors an extent touches. */
export function sectorsOf({ start, end }: Extent): number {
  return Math.ceil(end / SECTOR_BYTES) - Math.floor(start / SECTOR_BYTES);
}

/** The second `write wal.log` becomes `write wal.log #2`. */
function distinctKeys(changes: readonly Change[]): string[] {
  const counts = new Map<string, number>();
  return changes.map(({ key }) => {
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    return count === 1 ? key : `${key} #${count}`;
  });
}

/** The part of a change that stays, or undefined if the whole does. */
function partOf({ extent }: Change, { bytes = Infinity, lostSectors = 0 }: KeptWrite): Extent | undefined {
  if (!extent) return undefined;
  const start = Math.max(extent.start, (Math.floor(extent.start / SECTOR_BYTES) + lostSectors) * SECTOR_BYTES);
  const end = Math.min(extent.end, extent.start + bytes);
  return start === extent.start && end === extent.end ? undefined : { start, end };
}

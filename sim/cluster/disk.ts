import { shapedCopy } from './shaped-copy.ts';

export interface Write {
  readonly key: string;
  readonly value: unknown;
  readonly earlier: Write | undefined;
}

/** A key-value disk. A crash loses the writes that are not synced, but for any that the fault `torn` keeps. */
export class Disk {
  synced: Map<string, unknown> | undefined = undefined;
  /** The latest write that is not synced. */
  unsynced: Write | undefined = undefined;

  write(key: string, value: unknown): void {
    this.unsynced = { key, value: shapedCopy(value), earlier: this.unsynced };
  }

  read(key: string): unknown {
    for (let write = this.unsynced; write; write = write.earlier) if (write.key === key) return shapedCopy(write.value);
    return shapedCopy(this.synced?.get(key));
  }

  sync(): void {
    const latest = this.unsynced;
    if (!latest) return;
    this.synced ??= new Map();
    if (latest.earlier?.earlier) for (const { key, value } of this.pending()) this.synced.set(key, value);
    else {
      // One or two writes, as is usual, need no list.
      if (latest.earlier) this.synced.set(latest.earlier.key, latest.earlier.value);
      this.synced.set(latest.key, latest.value);
    }
    this.unsynced = undefined;
  }

  /** Syncs some keys and leaves the others at risk, as syncing one file of many does. */
  syncKeys(isSynced: (key: string) => boolean): void {
    const pending = this.pending();
    this.keepOnly(pending.filter(({ key }) => isSynced(key)));
    for (const { key, value } of pending) if (!isSynced(key)) this.unsynced = { key, value, earlier: this.unsynced };
  }

  /** The writes that are not synced, oldest first. */
  pending(): Write[] {
    const writes: Write[] = [];
    for (let write = this.unsynced; write; write = write.earlier) writes.push(write);
    return writes.reverse();
  }

  /** Makes these unsynced writes last, and loses the rest. */
  keepOnly(kept: readonly Write[]): void {
    for (const { key, value } of kept) {
      this.synced ??= new Map();
      this.synced.set(key, value);
    }
    this.unsynced = undefined;
  }
}

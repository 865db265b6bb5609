import { copy } from '../../history/plain-data.ts';

interface Write {
  readonly key: string;
  readonly value: unknown;
  readonly earlier: Write | undefined;
}

/** A key-value disk. A crash loses every write since the last sync and nothing else: no write is torn or corrupted. */
export class Disk {
  synced: Map<string, unknown> | undefined = undefined;
  /** The latest write that is not synced. */
  unsynced: Write | undefined = undefined;

  write(key: string, value: unknown): void {
    this.unsynced = { key, value: copy(value), earlier: this.unsynced };
  }

  read(key: string): unknown {
    for (let write = this.unsynced; write; write = write.earlier) if (write.key === key) return copy(write.value);
    return copy(this.synced?.get(key));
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

  /** The writes that a crash would lose, oldest first. */
  pending(): Write[] {
    const writes: Write[] = [];
    for (let write = this.unsynced; write; write = write.earlier) writes.push(write);
    return writes.reverse();
  }

  crash(): void {
    this.unsynced = undefined;
  }
}

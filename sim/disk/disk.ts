import { shapedCopy } from '../cluster/shaped-copy.ts';

export interface Write {
  readonly key: string;
  readonly value: unknown;
  readonly earlier: Write | undefined;
}

/** A journal is folded into the map once it is this long, or before a read once it is the shorter length. */
const LONGEST_JOURNAL = 200;
const LONGEST_JOURNAL_READ = 24;

/** A key-value disk. A crash loses the writes that are not synced, but for any that the fault `torn` keeps. */
export class Disk {
  /** The latest write that is not synced. */
  unsynced: Write | undefined = undefined;

  /** The latest synced write that is not yet in `folded`. Most are never read, and a list is cheaper than a map. */
  private journal: Write | undefined = undefined;
  private journalLength = 0;
  private folded: Map<string, unknown> | undefined = undefined;

  /** What has been synced, if anything has. */
  get synced(): ReadonlyMap<string, unknown> | undefined {
    this.foldIfLongerThan(0);
    return this.folded;
  }

  write(key: string, value: unknown): void {
    this.unsynced = { key, value: shapedCopy(value), earlier: this.unsynced };
  }

  read(key: string): unknown {
    this.foldIfLongerThan(LONGEST_JOURNAL_READ);
    const write = latestOf(key, this.unsynced) ?? latestOf(key, this.journal);
    return shapedCopy(write ? write.value : this.folded?.get(key));
  }

  sync(): void {
    const latest = this.unsynced;
    if (!latest) return;
    if (latest.earlier?.earlier) for (const write of this.pending()) this.keep(write);
    else {
      // One or two writes, as is usual, need no list.
      if (latest.earlier) this.keep(latest.earlier);
      this.keep(latest);
    }
    this.unsynced = undefined;
  }

  /** The writes that are not synced, oldest first. */
  pending(): Write[] {
    return oldestFirst(this.unsynced);
  }

  /** Makes these unsynced writes last, and loses the rest. */
  keepOnly(kept: readonly Write[]): void {
    for (const write of kept) this.keep(write);
    this.unsynced = undefined;
  }

  private keep({ key, value }: Write): void {
    this.journal = { key, value, earlier: this.journal };
    this.journalLength++;
    this.foldIfLongerThan(LONGEST_JOURNAL);
  }

  private foldIfLongerThan(length: number): void {
    if (this.journalLength > length) this.fold();
  }

  private fold(): void {
    this.folded ??= new Map();
    for (const { key, value } of oldestFirst(this.journal)) this.folded.set(key, value);
    this.journal = undefined;
    this.journalLength = 0;
  }
}

function latestOf(key: string, latest: Write | undefined): Write | undefined {
  let write = latest;
  while (write !== undefined && write.key !== key) write = write.earlier;
  return write;
}

function oldestFirst(latest: Write | undefined): Write[] {
  const writes: Write[] = [];
  for (let write = latest; write; write = write.earlier) writes.push(write);
  return writes.reverse();
}

/**
 * A node's log and snapshot, in memory and on its disk. Each entry has a key of its own, and the key `last` says where
 * the log ends. A crash may keep some unsynced writes and lose others, so a write that relies on another waits for a sync.
 */
import type { Context, Message } from '../../sim/index.ts';
import { type Command, emptyStore, type Store } from './store.ts';

export interface Entry {
  readonly term: number;
  readonly command: Command;
}

/** The store as it was after the entry at `index`, whose term was `term`. */
export interface Snapshot {
  readonly index: number;
  readonly term: number;
  readonly store: Readonly<Store>;
}

export interface Log {
  snapshot: Snapshot;
  /** The entries that follow the snapshot. The first entry of all has the index 1. */
  entries: Entry[];
}

export interface Stored {
  vote: { term: number; votedFor: string | null };
  snapshot: Snapshot;
  last: number;
  [entry: `entry ${number}`]: Entry | null;
}

export type Disk = Pick<Context<Message, Stored>, 'read' | 'write' | 'sync'>;

/** The keys that most runs use are made once, since a new string must be hashed before the disk can store it. */
const ENTRY_KEYS = Array.from({ length: 256 }, (_, index) => `entry ${index}` as const);

function entryKey(index: number): `entry ${number}` {
  return index < ENTRY_KEYS.length ? ENTRY_KEYS[index]! : `entry ${index}`;
}

export function lastIndex(log: Log): number {
  return log.snapshot.index + log.entries.length;
}

export function entryAt(log: Log, index: number): Entry | undefined {
  return index > log.snapshot.index ? log.entries[index - log.snapshot.index - 1] : undefined;
}

/** The term of an entry. It is undefined past the end of the log, and before the last entry of the snapshot. */
export function termAt(log: Log, index: number): number | undefined {
  return index === log.snapshot.index ? log.snapshot.term : entryAt(log, index)?.term;
}

export function lastTerm(log: Log): number {
  return termAt(log, lastIndex(log))!;
}

/** Whether the log agrees with a leader's that has `term` at `index`. A snapshot is committed, so it agrees with all. */
export function matches(log: Log, index: number, term: number): boolean {
  return index <= log.snapshot.index || termAt(log, index) === term;
}

export function entriesAfter(log: Log, index: number, most: number): Entry[] {
  const start = index - log.snapshot.index;
  return log.entries.slice(start, start + most);
}

export function recoverLog(disk: Disk): Log {
  const log: Log = { snapshot: disk.read('snapshot') ?? { index: 0, term: 0, store: emptyStore() }, entries: [] };
  const last = disk.read('last') ?? 0;
  while (lastIndex(log) < last) {
    const entry = disk.read(entryKey(lastIndex(log) + 1));
    if (!entry) break;
    log.entries.push(entry);
  }
  return log;
}

export function append(log: Log, entries: readonly Entry[], disk: Disk): void {
  for (const entry of entries) {
    log.entries.push(entry);
    disk.write(entryKey(lastIndex(log)), entry);
  }
  disk.sync();
  disk.write('last', lastIndex(log));
  disk.sync();
}

/** Removes the entries after `index`. */
export function truncate(log: Log, index: number, disk: Disk): void {
  log.entries.length = index - log.snapshot.index;
  disk.write('last', index);
  disk.sync();
}

/** Puts a snapshot in place of the entries that it covers (§7). */
export function compact(log: Log, snapshot: Snapshot, disk: Disk, beforeErasing: (disk: Disk) => void): void {
  const first = log.snapshot.index + 1;
  const covered = log.entries.splice(0, snapshot.index - log.snapshot.index).length;
  log.snapshot = snapshot;
  disk.write('snapshot', snapshot);
  beforeErasing(disk);
  for (let index = first; index < first + covered; index++) disk.write(entryKey(index), null);
  disk.sync();
}

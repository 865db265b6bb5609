/** The changes that a file system may still lose, and how stories word them. */
import type { Change, Extent, Survivors } from '../../sim/disk/file-disk.ts';
import { WORKING_DIRECTORY } from '../host/layout.ts';
import type { Directory, File, Inode } from './inodes.ts';

const WORKING_PREFIX = `${WORKING_DIRECTORY.server}/`;
const MOST_LOST = 6;
const MOST_KEPT = 3;

/** A change to one entry of a directory. Without an inode, it removes the entry. */
export type Naming = readonly [directory: Directory, name: string, inode: Inode | undefined];

export type Effect =
  | { readonly file: File; readonly extent: Extent; readonly data: Uint8Array }
  | { readonly file: File; readonly size: number }
  | { readonly namings: readonly Naming[]; readonly noun: string };

export interface FileChange extends Change {
  readonly value: Effect;
  readonly order: number;
  needs: readonly FileChange[];
}

export function makeDurable({ value: effect }: FileChange, part?: Extent): void {
  if ('data' in effect) {
    const { start, end } = part ?? effect.extent;
    effect.file.durable.write(start, effect.data.subarray(start - effect.extent.start, end - effect.extent.start));
  } else if ('size' in effect) effect.file.durable.resize(effect.size);
  else {
    for (const [{ durable }, name, inode] of effect.namings) {
      if (inode) durable.set(name, inode);
      else durable.delete(name);
    }
  }
}

/** A path as the program would write it. */
export function shortPath(path: string): string {
  return path.startsWith(WORKING_PREFIX) ? path.slice(WORKING_PREFIX.length) : path;
}

export function bytesText(count: number): string {
  return `${count} byte${count === 1 ? '' : 's'}`;
}

/** Says what a crash does to the files, such as "loses 31 bytes of wal.log and the name snapshot.json". */
export function crashText(pending: readonly FileChange[], survivors: Survivors<FileChange>): string {
  const [kept, lost] = [new Tally(), new Tally()];
  for (const change of pending) {
    const { value: effect } = change;
    const isKept = survivors.has(change);
    if ('data' in effect) {
      const { start, end } = survivors.get(change) ?? effect.extent;
      const keptBytes = isKept ? end - start : 0;
      kept.addBytes(effect.file, keptBytes);
      lost.addBytes(effect.file, effect.data.length - keptBytes);
    } else {
      const noun = 'noun' in effect ? effect.noun : `the truncation of ${shortPath(effect.file.path)}`;
      (isKept ? kept : lost).nouns.add(noun);
    }
  }
  return [...lost.text('loses', MOST_LOST), ...kept.text('keeps', MOST_KEPT)].join(', but ');
}

class Tally {
  readonly nouns = new Set<string>();
  private readonly bytes = new Map<string, number>();

  addBytes({ path }: File, count: number): void {
    if (count > 0) this.bytes.set(path, (this.bytes.get(path) ?? 0) + count);
  }

  text(verb: string, most: number): string[] {
    const all = [...this.bytes].map(([path, count]) => `${bytesText(count)} of ${shortPath(path)}`);
    all.push(...this.nouns);
    const rest = all.length - most + 1;
    const items = rest > 1 ? [...all.slice(0, most - 1), `${rest} more changes`] : all;
    const last = items.pop();
    return last ? [`${verb} ${items.length > 0 ? `${items.join(', ')} and ` : ''}${last}`] : [];
  }
}

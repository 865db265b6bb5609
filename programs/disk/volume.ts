/**
 * One node's file system, which outlives its program. A change is seen at once, and is at risk until the file or the
 * directory that it belongs to is synced. Each change and sync is a moment at which the nemesis may cut the power.
 * A kill may come before any change, and loses none.
 */

import type { HostContext } from '../../sim/api/host-context.ts';
import { FileDisk, SECTOR_BYTES, type Survivors } from '../../sim/disk/file-disk.ts';
import type { DiskError } from '../../sim/recording/schedule.ts';
import { dataText, fullText } from '../host/content.ts';
import type { Program } from '../host/program.ts';
import { wallMs } from '../host/wall-clock.ts';
import { appFolder, RootDirectory } from './app-folder.ts';
import { bytesText, crashText, type Effect, type FileChange, makeDurable, type Naming, shortPath } from './changes.ts';
import { copyGivenFiles, hintAtFiles } from './given-files.ts';
import { Directory, Errno, type File, type Inode } from './inodes.ts';
import { locate, type Place } from './paths.ts';

/** A program keeps its data in these folders. */
const DATA_PATH = /^\/(data|tmp)\//;

/** The changes to an inode that have not been synced. */
interface Unsynced {
  changes: FileChange[];
  /** The latest change to each of a file's sectors, or of a directory's names. */
  readonly latest: Map<number | string, FileChange>;
  truncation?: FileChange;
}

/** The words for a change to directories: as a system call, as what the node does, and as what a crash may lose. */
interface Wording {
  readonly file: string;
  readonly call: string;
  readonly action: string;
  readonly noun: string;
}

export class Volume extends FileDisk<FileChange> {
  readonly root: RootDirectory;
  /** How many changes there have been. */
  changeCount = 0;
  private inodeCount = 0;
  private readonly node: HostContext;
  private readonly dirtyInodes = new Map<Inode, Unsynced>();

  constructor(node: HostContext, program: Program) {
    super();
    this.node = node;
    const nowMs = this.nowMs();
    const directory = (mode: number): Directory => new Directory(this.nextIno(), mode, nowMs);
    this.root = new RootDirectory(this.nextIno(), nowMs, program);
    this.root.links = 1;
    const top = { app: appFolder(program, nowMs), data: directory(0o755), tmp: directory(0o1777) };
    for (const [name, inode] of Object.entries(top)) {
      this.root.set(name, inode);
      this.root.durable.set(name, inode);
    }
    copyGivenFiles(program, top.data, () => this.nextIno(), nowMs);
  }

  /** Puts another version's folder in place of the program's own, and leaves the node's data as it is. */
  install(program: Program): void {
    if (program === this.root.program) return;
    this.root.program = program;
    const folder = appFolder(program, this.nowMs());
    this.root.set('app', folder);
    this.root.durable.set('app', folder);
  }

  /** Whether the faults have ended. */
  get isCalm(): boolean {
    return this.node.cluster.calm;
  }

  nowMs(): number {
    return wallMs(this.node);
  }

  /** Finds where a path leads, for a call that needs something to be there. */
  lookUp(path: string, follows: boolean): Place {
    let place: Place | undefined;
    try {
      place = locate(this.root, path, follows);
      return place;
    } finally {
      if (!place?.inode) this.missed(path);
    }
  }

  nextIno(): number {
    return ++this.inodeCount;
  }

  /** Asks whether the fault `disk-error` strikes a call. */
  drawError(needsSpace: boolean, bytes = 0): DiskError | undefined {
    return this.node.diskError({ bytes, needsSpace });
  }

  fail(call: string, code: string): never {
    this.tellFault(`${call} fails with ${code}`);
    throw new Errno(code);
  }

  writeData(file: File, start: number, given: Uint8Array): void {
    if (!this.node.survivesKill()) return;
    const data = new Uint8Array(given);
    const extent = { start, end: start + data.length };
    const name = shortPath(file.path);
    const isAppend = start === file.contents.size;
    file.contents.write(start, data);
    const { latest, truncation } = this.unsyncedOf(file);
    // A sector reaches the disk with all that was written to it before.
    const [first, last] = [Math.floor(start / SECTOR_BYTES), Math.floor((extent.end - 1) / SECTOR_BYTES)];
    const needs = new Set([truncation]);
    for (let sector = first; sector <= last; sector++) needs.add(latest.get(sector));
    const what = this.node.cluster.isTracing ? dataText(data) : '';
    const action =
      isAppend && start > 0
        ? `appends ${what} to ${name}`
        : `writes ${what} to ${name}${start > 0 ? ` at ${start}` : ''}`;
    const change = this.change({ call: `write ${name}`, file: name, action }, { file, extent, data }, needs, [file]);
    for (let sector = first; sector <= last; sector++) latest.set(sector, change);
  }

  resize(file: File, size: number): void {
    if (!this.node.survivesKill()) return;
    const name = shortPath(file.path);
    const grows = size > file.contents.size;
    this.mayFail(`truncate ${name}`, grows);
    file.contents.resize(size);
    const unsynced = this.unsyncedOf(file);
    const action = size === 0 ? `empties ${name}` : `${grows ? 'extends' : 'truncates'} ${name} to ${bytesText(size)}`;
    unsynced.truncation = this.change(
      { call: `truncate ${name}`, file: name, action },
      { file, size },
      [unsynced.truncation],
      [file],
    );
    unsynced.latest.clear();
  }

  /** Changes one name, or for a rename two at once. */
  rename(namings: readonly Naming[], { file, call, action, noun }: Wording): void {
    if (!this.node.survivesKill()) return;
    const needsSpace = namings.some(([, , inode]) => inode !== undefined);
    this.mayFail(call, needsSpace);
    const directories = [...new Set(namings.map(([directory]) => directory))];
    const needs = namings.map(([directory, name]) => this.dirtyInodes.get(directory)?.latest.get(name));
    // A move into a directory that a crash then loses would be a rename half done.
    for (let inode of directories.length > 1 ? directories : []) {
      for (; inode.parent; inode = inode.parent) needs.push(this.dirtyInodes.get(inode.parent)?.latest.get(inode.name));
    }
    for (const [directory, name, inode] of namings) directory.set(name, inode);
    const change = this.change({ call, file, action }, { namings, noun }, needs, directories);
    for (const [directory, name] of namings) this.unsyncedOf(directory).latest.set(name, change);
  }

  /** Syncs those of an inode's changes that were among the first `count`, and what they need. */
  syncInode(inode: Inode, count: number, name: string): void {
    const call = `${name} ${shortPath(inode.path)}`;
    const unsynced = this.dirtyInodes.get(inode);
    this.mayFail(call, unsynced !== undefined);
    if (!this.node.survives('sync')) return;
    this.node.trace({ event: 'sync', file: shortPath(inode.path), text: call });
    if (!unsynced) return;
    const synced = new Set(unsynced.changes.filter((change) => change.isPending && change.order <= count));
    for (const change of synced) for (const need of change.needs) if (need.isPending) synced.add(need);
    for (const change of [...synced].sort((a, b) => a.order - b.order)) {
      makeDurable(change);
      change.needs = [];
    }
    this.markSynced(synced);
    unsynced.changes = unsynced.changes.filter((change) => change.isPending);
    if (unsynced.changes.length === 0) this.dirtyInodes.delete(inode);
  }

  protected describe(pending: readonly FileChange[], survivors: Survivors<FileChange>): string {
    return this.node.cluster.isTracing ? crashText(pending, survivors) : '';
  }

  protected recover(_pending: readonly FileChange[], survivors: Survivors<FileChange>): void {
    for (const [change, part] of survivors) makeDurable(change, part);
    const dirty = [...this.dirtyInodes.keys()];
    this.dirtyInodes.clear();
    for (const inode of dirty) {
      if (inode instanceof Directory) continue;
      const { contents, durable } = inode as File;
      contents.resize(0);
      contents.write(0, durable.view());
    }
    restoreNames(this.root, new Set());
  }

  private missed(path: string): void {
    hintAtFiles(this.root.program, path);
    if (!this.node.cluster.isTracing || !DATA_PATH.test(path)) return;
    const file = shortPath(path);
    this.node.trace({ event: 'note', file, text: `finds no ${file}` });
  }

  private mayFail(call: string, needsSpace: boolean): void {
    const error = this.drawError(needsSpace);
    if (error) this.fail(call, error.code);
  }

  /** What a node does after its power is cut is seen by the rest of its handler, but is never at risk nor kept. */
  private change(
    { call: key, file, action }: Omit<Wording, 'noun'>,
    value: Effect,
    earlier: Iterable<FileChange | undefined>,
    owners: readonly Inode[],
  ): FileChange {
    const isPending = this.node.survives('write');
    const needs = [...earlier].filter((need): need is FileChange => need?.isPending === true);
    const extent = 'extent' in value ? value.extent : undefined;
    const change = { key, value, earlier: undefined, needs, extent, isPending, order: ++this.changeCount };
    for (const owner of owners) this.unsyncedOf(owner).changes.push(change);
    if (isPending) this.add(change);
    if (this.node.cluster.isTracing) {
      this.node.trace({
        event: 'write',
        key,
        file,
        value: 'data' in value ? fullText(value.data) : null,
        text: action,
      });
    }
    return change;
  }

  /** The error for a name that is taken. A lock is often taken in this way, so the trace is told. */
  alreadyThere(inode: Inode): Errno {
    this.tellRead(inode, (name) => `finds ${name} already there`);
    return new Errno('EEXIST');
  }

  tellFault(text: string): void {
    this.node.trace({ event: 'note', text, isFault: true });
  }

  /** Tells the trace what the program learnt of its data. Its own code is read-only, and is left out. */
  tellRead(inode: Inode, words: (name: string) => string): void {
    if (!this.node.cluster.isTracing || inode.isReadOnly) return;
    const file = shortPath(inode.path);
    this.node.trace({ event: 'note', file, text: words(file) });
  }

  private unsyncedOf(inode: Inode): Unsynced {
    if (!this.dirtyInodes.has(inode)) this.dirtyInodes.set(inode, { changes: [], latest: new Map() });
    return this.dirtyInodes.get(inode)!;
  }
}

/** Rebuilds the tree from its durable names, and counts each inode's links afresh. */
function restoreNames(directory: Directory, seen: Set<Inode>): void {
  directory.entries.clear();
  for (const [name, inode] of directory.durable) {
    const isNew = !seen.has(inode);
    seen.add(inode);
    if (isNew) inode.links = 0;
    directory.set(name, inode);
    if (isNew && inode instanceof Directory && !inode.isReadOnly) restoreNames(inode, seen);
  }
}

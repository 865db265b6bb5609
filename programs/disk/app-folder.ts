/** The program's own folder, read from the real disk when it is first looked at. Times and modes are made up. */
import { type Dirent, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { ABOVE, findHoisted, HOISTED } from '../host/layout.ts';
import type { Program } from '../host/program.ts';
import { type Bytes, Directory, Errno, File, type Inode, Symlink } from './inodes.ts';

/** Inode numbers here start above those of the node's own files. */
const FIRST_INO = 2 ** 30;

export function appFolder({ folder, packageFolders }: Program, nowMs: number): Directory {
  return new AppDirectory({ root: folder, packageFolders, nowMs, nextIno: FIRST_INO }, folder, true);
}

/** The top of a node's file system. Its link to the hoisted packages is in no listing. */
export class RootDirectory extends Directory {
  program: Program;

  constructor(ino: number, nowMs: number, program: Program) {
    super(ino, 0o755, nowMs);
    this.program = program;
  }

  override find(name: string): Inode | undefined {
    const own = super.find(name);
    const target = !own && `/${name}` === HOISTED && findHoisted(this.program);
    return target
      ? Object.assign(new Symlink(FIRST_INO - 1, 0o777, this.birthtimeMs), { target, isReadOnly: true })
      : own;
  }
}

interface Mount {
  readonly root: string;
  /** The packages outside the root that the program imports from, such as those of its workspace. */
  readonly packageFolders: readonly string[];
  readonly nowMs: number;
  nextIno: number;
}

class AppDirectory extends Directory {
  override isReadOnly = true;
  private load: (() => void) | undefined;
  private above: AppDirectory | undefined;
  private readonly mount: Mount;
  /** The real folder above, if this is the root or a folder above that. */
  private readonly realAbove: string | undefined;

  constructor(mount: Mount, real: string, leadsUp = false, isWhole = true) {
    super(mount.nextIno++, 0o755, mount.nowMs);
    this.mount = mount;
    this.realAbove = leadsUp && dirname(real) !== real ? dirname(real) : undefined;
    this.load = () => {
      for (const entry of readable(() => readdirSync(real, { withFileTypes: true })).sort(byName)) {
        const inode = inodeOf(mount, join(real, entry.name), entry, isWhole);
        if (inode) this.set(entry.name, inode);
      }
    };
  }

  override get entries(): Map<string, Inode> {
    this.load?.();
    this.load = undefined;
    return super.entries;
  }

  /** The way up is in no listing, so a program that searches its folder stays in it. */
  override find(name: string): Inode | undefined {
    if (name !== ABOVE || !this.realAbove) return super.find(name);
    const isWhole = this.mount.packageFolders.includes(this.realAbove);
    this.above ??= Object.assign(new AppDirectory(this.mount, this.realAbove, true, isWhole), { name, parent: this });
    return this.above;
  }
}

/** Outside the root, a program sees only packages, and the folders that lead to them. */
function inodeOf(mount: Mount, path: string, entry: Dirent, isInWhole: boolean): Inode | undefined {
  const isWhole =
    isInWhole || ['node_modules', 'package.json'].includes(entry.name) || mount.packageFolders.includes(path);
  if (!isWhole && !mount.packageFolders.some((folder) => folder.startsWith(path + sep))) return undefined;
  const kind = entry.isSymbolicLink() ? visibleTarget(mount.root, path) : entry;
  if (kind?.isDirectory()) return new AppDirectory(mount, path, false, isWhole);
  return kind?.isFile() ? new AppFile(mount, path) : undefined;
}

class AppFile extends File {
  override isReadOnly = true;
  private unread: string | undefined;

  constructor(mount: Mount, real: string) {
    super(mount.nextIno++, 0o644, mount.nowMs);
    this.unread = real;
  }

  override get contents(): Bytes {
    const { unread } = this;
    const data = unread && readable(() => readFileSync(unread));
    if (data) super.contents.write(0, data);
    this.unread = undefined;
    return super.contents;
  }
}

function byName(a: { name: string }, b: { name: string }): number {
  return a.name < b.name ? -1 : 1;
}

/** A link that leads nowhere is hidden. So is one that leads out of the root, unless it installs a package. */
function visibleTarget(root: string, link: string): { isDirectory(): boolean; isFile(): boolean } | undefined {
  try {
    const isPackage = basename(link) === 'node_modules' || /[\\/]node_modules([\\/]@[^\\/]+)?$/.test(dirname(link));
    return isPackage || realpathSync(link).startsWith(join(realpathSync(root), sep)) ? statSync(link) : undefined;
  } catch {
    return undefined;
  }
}

/** Turns any failure to read into EACCES, since the real error would name a real path. */
function readable<Result>(read: () => Result): Result {
  try {
    return read();
  } catch {
    throw new Errno('EACCES');
  }
}

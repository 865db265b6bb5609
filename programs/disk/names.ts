/** The system calls that read and change directories. */
import { FS, type NameCalls } from '../guest/runtime/disk-host.ts';
import { shortPath } from './changes.ts';
import { Directory, Errno, File, type Inode, Symlink } from './inodes.ts';
import { asDirectory, existing, locate, type Place, writable } from './paths.ts';
import type { Volume } from './volume.ts';

const ACTIONS = { create: 'creates', mkdir: 'makes the directory', link: 'makes the link' };

export class Names implements NameCalls {
  private readonly volume: Volume;

  constructor(volume: Volume) {
    this.volume = volume;
  }

  access(path: string, mode: number): void {
    const inode = existing(this.volume.lookUp(path, true).inode);
    if (inode instanceof File) this.volume.tellRead(inode, (name) => `finds ${name}`);
    if (mode & FS.W_OK) writable(inode);
    if (mode & FS.X_OK && !(inode.mode & 0o111)) throw new Errno('EACCES');
  }

  mkdir(path: string, mode: number): void {
    const place = this.locate(path.replace(/(?<=.)\/+$/, ''));
    addName(this.volume, place, new Directory(this.volume.nextIno(), mode, this.volume.nowMs()), 'mkdir');
  }

  rmdir(path: string): void {
    const place = this.locate(path);
    if (place.name === '.') throw new Errno('EINVAL');
    if (asDirectory(place.inode).entries.size > 0) throw new Errno('ENOTEMPTY');
    this.remove(place, 'rmdir');
  }

  unlink(path: string): void {
    const place = this.locate(path);
    if (existing(place.inode) instanceof Directory) throw new Errno('EISDIR');
    this.remove(place, 'unlink');
  }

  rename(fromPath: string, toPath: string): void {
    const [from, to] = [this.locate(fromPath), this.locate(toPath)];
    if (from.directory.isReadOnly !== to.directory.isReadOnly) throw new Errno('EXDEV');
    if ([from, to].some(({ name, inode }) => name === '.' || name === '..' || isMountPoint(inode))) {
      throw new Errno('EBUSY');
    }
    writable(from.directory);
    const inode = existing(from.inode);
    if (inode === to.inode) return;
    if (isWithin(to.directory, inode)) throw new Errno('EINVAL');
    if (isWithin(from.directory, to.inode)) throw new Errno('ENOTEMPTY');
    if (inode instanceof Directory) {
      if (to.inode && asDirectory(to.inode).entries.size > 0) throw new Errno('ENOTEMPTY');
    } else if (to.inode instanceof Directory) throw new Errno('EISDIR');
    else if (toPath.endsWith('/')) throw new Errno('ENOTDIR');
    const names = `${nameOf(from)} to ${nameOf(to)}`;
    this.volume.rename(
      [
        [from.directory, from.name, undefined],
        [to.directory, to.name, inode],
      ],
      { file: nameOf(from), call: `rename ${names}`, action: `renames ${names}`, noun: `the rename of ${names}` },
    );
    for (const { directory } of [from, to]) directory.mtimeMs = directory.ctimeMs = inode.ctimeMs = this.volume.nowMs();
  }

  link(fromPath: string, toPath: string): void {
    const inode = existing(this.locate(fromPath).inode);
    const place = this.locate(toPath);
    if (!place.inode && inode.isReadOnly) throw new Errno('EXDEV');
    if (!place.inode && inode instanceof Directory) throw new Errno('EPERM');
    addName(this.volume, place, inode, 'link');
  }

  symlink(target: string, path: string): void {
    if (target === '') throw new Errno('ENOENT');
    const inode = Object.assign(new Symlink(this.volume.nextIno(), 0o777, this.volume.nowMs()), { target });
    addName(this.volume, this.locate(path), inode, 'link');
  }

  readlink(path: string): string {
    const inode = existing(this.locate(path).inode);
    if (inode instanceof Symlink) return inode.target;
    throw new Errno('EINVAL');
  }

  realpath(path: string): string {
    const { directory, name, inode } = this.volume.lookUp(path, true);
    return existing(inode) instanceof Directory ? inode!.path : directory.pathOf(name);
  }

  list(path: string): [string, number][] {
    const { entries } = asDirectory(this.volume.lookUp(path, true).inode);
    return [...entries.keys()].sort().map((name) => [name, entries.get(name)!.type]);
  }

  private remove(place: Place, call: string): void {
    if (isMountPoint(place.inode)) throw new Errno('EBUSY');
    const name = nameOf(place);
    const wording = { file: name, call: `${call} ${name}`, action: `removes ${name}`, noun: `the removal of ${name}` };
    this.volume.rename([[writable(place.directory), place.name, undefined]], wording);
    place.directory.mtimeMs = place.directory.ctimeMs = this.volume.nowMs();
  }

  private locate(path: string): Place {
    return locate(this.volume.root, path, false);
  }
}

export function addName(volume: Volume, place: Place, inode: Inode, call: keyof typeof ACTIONS): void {
  if (place.inode) throw volume.alreadyThere(place.inode);
  const name = nameOf(place);
  const wording = { file: name, call: `${call} ${name}`, action: `${ACTIONS[call]} ${name}`, noun: `the name ${name}` };
  volume.rename([[writable(place.directory), place.name, inode]], wording);
  place.directory.mtimeMs = place.directory.ctimeMs = volume.nowMs();
}

function nameOf({ directory, name }: Place): string {
  return shortPath(directory.pathOf(name));
}

function isMountPoint(inode: Inode | undefined): boolean {
  return inode?.isReadOnly === true && !inode.parent?.isReadOnly;
}

function isWithin(directory: Directory | undefined, ancestor: Inode | undefined): boolean {
  return directory !== undefined && (directory === ancestor || isWithin(directory.parent, ancestor));
}

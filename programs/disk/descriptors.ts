/** The system calls on open files. Descriptors belong to one run of a program, and are lost with it. */
import { type Attributes, type DescriptorCalls, FS, type Status } from '../guest/runtime/disk-host.ts';
import { dataText } from '../host/content.ts';
import { bytesText, shortPath } from './changes.ts';
import { Directory, Errno, File, type Inode, Symlink } from './inodes.ts';
import { addName } from './names.ts';
import { asDirectory, existing, locate, writable } from './paths.ts';
import type { Volume } from './volume.ts';

/** A real Node process holds the lower descriptors itself. */
const FIRST_DESCRIPTOR = 17;
/** Files have a limit because they are held in memory, holes included. */
const LARGEST_FILE = 2 ** 30;

interface Descriptor {
  readonly inode: Inode;
  readonly flags: number;
  position: number;
  /** As on Linux, a write that fails part way returns a short count, and it is the next one that gets the error. */
  nextError?: string;
}

export class Descriptors implements DescriptorCalls {
  private readonly volume: Volume;
  private readonly table = new Map<number, Descriptor>();

  constructor(volume: Volume) {
    this.volume = volume;
  }

  open(path: string, flags: number, mode: number): number {
    const { volume } = this;
    const isExclusive = (flags & FS.O_CREAT) !== 0 && (flags & FS.O_EXCL) !== 0;
    const follows = !isExclusive && !(flags & FS.O_NOFOLLOW);
    const place = flags & FS.O_CREAT ? locate(volume.root, path, follows) : volume.lookUp(path, follows);
    let { inode } = place;
    if (inode && isExclusive) throw volume.alreadyThere(inode);
    if (inode instanceof Symlink) throw new Errno('ELOOP');
    if (!inode && flags & FS.O_CREAT) {
      if (path.endsWith('/')) throw new Errno('EISDIR');
      inode = new File(volume.nextIno(), mode, volume.nowMs());
      addName(volume, place, inode, 'create');
    }
    inode = flags & FS.O_DIRECTORY ? asDirectory(inode) : existing(inode);
    if (canWrite(flags) || flags & (FS.O_TRUNC | FS.O_CREAT)) asFile(inode);
    if (canWrite(flags) || flags & FS.O_TRUNC) writable(inode);
    if (flags & FS.O_TRUNC) this.resize(asFile(inode), 0);
    let fd = FIRST_DESCRIPTOR;
    while (this.table.has(fd)) fd++;
    this.table.set(fd, { inode, flags, position: 0 });
    return fd;
  }

  close(fd: number): void {
    if (!this.table.delete(fd)) throw new Errno('EBADF');
  }

  read(fd: number, into: Uint8Array, position?: number): number {
    const descriptor = this.find(fd);
    if (descriptor.flags & FS.O_WRONLY) throw new Errno('EBADF');
    const start = position ?? descriptor.position;
    const data = asFile(descriptor.inode).contents.view(start, start + into.length);
    into.set(data);
    if (data.length > 0 || start === 0) {
      this.volume.tellRead(
        descriptor.inode,
        (name) => `reads ${data.length > 0 ? dataText(data) : 'nothing'} from ${name}`,
      );
    }
    if (position === undefined) descriptor.position += data.length;
    return data.length;
  }

  write(fd: number, data: Uint8Array, position?: number): number {
    const { volume } = this;
    const descriptor = this.find(fd);
    const { flags, nextError } = descriptor;
    if (!canWrite(flags)) throw new Errno('EBADF');
    if (data.length === 0) return 0;
    const file = asFile(descriptor.inode);
    const start = flags & FS.O_APPEND ? file.contents.size : (position ?? descriptor.position);
    if (start + data.length > LARGEST_FILE) throw new Errno('EFBIG');
    const call = `write to ${shortPath(file.path)}`;
    descriptor.nextError = undefined;
    if (nextError && !volume.isCalm) volume.fail(call, nextError);
    const error = volume.drawError(true, data.length);
    const count = error ? Math.min(error.bytes ?? 0, data.length - 1) : data.length;
    if (error && count === 0) volume.fail(call, error.code);
    descriptor.nextError = error?.code;
    volume.writeData(file, start, data.subarray(0, count));
    if (error) volume.tellFault(`the write stops ${bytesText(data.length - count)} short (${error.code})`);
    file.mtimeMs = file.ctimeMs = this.volume.nowMs();
    if (position === undefined) descriptor.position = start + count;
    if (flags & FS.O_DSYNC) volume.syncInode(file, volume.changeCount, 'fsync');
    return count;
  }

  truncate(fd: number, size: number): void {
    const { inode, flags } = this.find(fd);
    if (!canWrite(flags)) throw new Errno('EINVAL');
    if (size > LARGEST_FILE) throw new Errno('EFBIG');
    this.resize(asFile(inode), size);
  }

  changeCount(): number {
    return this.volume.changeCount;
  }

  sync(fd: number, changeCount: number, name: string): void {
    const { inode } = this.find(fd);
    if (!inode.isReadOnly) this.volume.syncInode(inode, changeCount, name);
  }

  stat(file: string | number, follows: boolean): Status {
    const inode = this.inodeOf(file, follows);
    if (typeof file === 'string' && inode instanceof File) this.volume.tellRead(inode, (name) => `finds ${name}`);
    const { ino, uid, gid, atimeMs, mtimeMs, ctimeMs, birthtimeMs } = inode;
    const times = { atimeMs, mtimeMs, ctimeMs, birthtimeMs };
    return { ino, uid, gid, mode: inode.type | inode.mode, nlink: linksOf(inode), size: sizeOf(inode), ...times };
  }

  setAttributes(file: string | number, follows: boolean, attributes: Partial<Attributes>): void {
    Object.assign(writable(this.inodeOf(file, follows)), attributes, { ctimeMs: this.volume.nowMs() });
  }

  private resize(file: File, size: number): void {
    if (size !== file.contents.size) this.volume.resize(file, size);
    file.mtimeMs = file.ctimeMs = this.volume.nowMs();
  }

  private inodeOf(file: string | number, follows: boolean): Inode {
    return typeof file === 'number' ? this.find(file).inode : existing(this.volume.lookUp(file, follows).inode);
  }

  private find(fd: number): Descriptor {
    const descriptor = this.table.get(fd);
    if (!descriptor) throw new Errno('EBADF');
    return descriptor;
  }
}

function canWrite(flags: number): boolean {
  return (flags & (FS.O_WRONLY | FS.O_RDWR)) !== 0;
}

function asFile(inode: Inode): File {
  if (inode instanceof File) return inode;
  throw new Errno('EISDIR');
}

function sizeOf(inode: Inode): number {
  if (inode instanceof File) return inode.contents.size;
  return inode instanceof Symlink ? Buffer.byteLength(inode.target) : 4096;
}

function linksOf(inode: Inode): number {
  if (!(inode instanceof Directory) || inode.links === 0) return inode.links;
  return 2 + [...inode.entries.values()].filter((entry) => entry instanceof Directory).length;
}

/** Files, directories and symbolic links. Each has what programs see now, and what a power cut would leave. */
import { FS } from '../guest/runtime/disk-host.ts';

/** A failed system call. The guest turns it into Node's error. */
export class Errno {
  readonly errno: string;

  constructor(code: string) {
    this.errno = code;
  }
}

/** A file's contents. Its buffer doubles, so an append costs only its own length. */
export class Bytes {
  size = 0;
  private buffer: Uint8Array = new Uint8Array(0);

  view(start = 0, end = this.size): Uint8Array {
    return this.buffer.subarray(Math.min(start, this.size), Math.min(end, this.size));
  }

  write(at: number, data: Uint8Array): void {
    if (at + data.length > this.size) this.resize(at + data.length);
    this.buffer.set(data, at);
  }

  resize(size: number): void {
    if (size > this.buffer.length) {
      const larger = new Uint8Array(Math.max(size, 2 * this.buffer.length));
      larger.set(this.view());
      this.buffer = larger;
    } else this.buffer.fill(0, size, this.size);
    this.size = size;
  }
}

export abstract class Inode {
  abstract readonly type: number;
  readonly ino: number;
  mode: number;
  uid = 1000;
  gid = 1000;
  links = 0;
  atimeMs: number;
  mtimeMs: number;
  ctimeMs: number;
  readonly birthtimeMs: number;
  isReadOnly = false;
  /** Its latest name, and the directory that holds that. */
  name = '';
  parent: Directory | undefined;

  constructor(ino: number, mode: number, nowMs: number) {
    this.ino = ino;
    this.mode = mode;
    this.atimeMs = this.mtimeMs = this.ctimeMs = this.birthtimeMs = nowMs;
  }

  get path(): string {
    return this.parent ? this.parent.pathOf(this.name) : '/';
  }
}

export class File extends Inode {
  readonly type = FS.S_IFREG;
  readonly durable = new Bytes();
  private readonly live = new Bytes();

  get contents(): Bytes {
    return this.live;
  }
}

export class Directory extends Inode {
  readonly type = FS.S_IFDIR;
  readonly durable = new Map<string, Inode>();
  private readonly live = new Map<string, Inode>();

  get entries(): Map<string, Inode> {
    return this.live;
  }

  find(name: string): Inode | undefined {
    return this.entries.get(name);
  }

  pathOf(name: string): string {
    return `${this.parent ? this.path : ''}/${name}`;
  }

  /** Points the entry `name` at `inode`, or removes it if there is no inode. */
  set(name: string, inode: Inode | undefined): void {
    const old = this.live.get(name);
    if (old) old.links--;
    if (!inode) return void this.live.delete(name);
    this.live.set(name, inode);
    inode.links++;
    inode.name = name;
    inode.parent = this;
  }
}

export class Symlink extends Inode {
  readonly type = FS.S_IFLNK;
  target = '';
}

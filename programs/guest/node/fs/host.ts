/** What the guest's `fs` asks of the simulator: Linux's system calls, and a thread pool to make them later. */

export const OPEN = {
  WRITE_ONLY: 1,
  READ_WRITE: 2,
  CREATE: 64,
  EXCLUSIVE: 128,
  TRUNCATE: 512,
  APPEND: 1024,
  DATA_SYNC: 4096,
  DIRECTORY: 65536,
  NO_FOLLOW: 131072,
  SYNC: 1052672,
} as const;

/** The fields of an inode that a program can set. */
export interface Attributes {
  mode: number;
  uid: number;
  gid: number;
  atimeMs: number;
  mtimeMs: number;
}

export interface Status extends Attributes {
  readonly ino: number;
  readonly nlink: number;
  readonly size: number;
  readonly ctimeMs: number;
  readonly birthtimeMs: number;
}

/** Paths are absolute. A call that fails throws an object whose `errno` is the code, such as `ENOENT`. */
export interface DescriptorCalls {
  open(path: string, flags: number, mode: number): number;
  close(fd: number): void;
  /** Without a position, reads and writes use the descriptor's own, and move it. */
  read(fd: number, into: Uint8Array, position?: number): number;
  write(fd: number, data: Uint8Array, position?: number): number;
  truncate(fd: number, size: number): void;
  /** How many changes the disk has had. A sync covers only those made before it was asked for. */
  changeCount(): number;
  sync(fd: number, changeCount: number, name: 'fsync' | 'fdatasync'): void;
  stat(file: string | number, follows: boolean): Status;
  setAttributes(file: string | number, follows: boolean, attributes: Partial<Attributes>): void;
}

export interface NameCalls {
  access(path: string, mode: number): void;
  mkdir(path: string, mode: number): void;
  rmdir(path: string): void;
  unlink(path: string): void;
  rename(from: string, to: string): void;
  link(from: string, to: string): void;
  symlink(target: string, path: string): void;
  readlink(path: string): string;
  realpath(path: string): string;
  /** Sorted names, each with the type bits of its mode. */
  list(path: string): [name: string, type: number][];
}

export interface DiskHost {
  readonly files: DescriptorCalls;
  readonly names: NameCalls;
  /** Runs `job` in a later step. A slow one is a sync. */
  later(job: () => void, isSlow: boolean): void;
}

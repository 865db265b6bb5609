/** What the guest's `fs` asks of the simulator: Linux's system calls, and a thread pool to make them later. */

/** `fs.constants` with Linux's values. Node's own differ from one platform to another. */
export const FS = {
  F_OK: 0,
  X_OK: 1,
  W_OK: 2,
  R_OK: 4,
  COPYFILE_EXCL: 1,
  COPYFILE_FICLONE: 2,
  COPYFILE_FICLONE_FORCE: 4,
  O_RDONLY: 0,
  O_WRONLY: 1,
  O_RDWR: 2,
  O_CREAT: 64,
  O_EXCL: 128,
  O_TRUNC: 512,
  O_APPEND: 1024,
  O_DIRECTORY: 65536,
  O_NOFOLLOW: 131072,
  O_SYNC: 1052672,
  O_DSYNC: 4096,
  O_NOCTTY: 256,
  O_NONBLOCK: 2048,
  O_DIRECT: 16384,
  O_NOATIME: 262144,
  S_IFMT: 0o170000,
  S_IFREG: 0o100000,
  S_IFDIR: 0o040000,
  S_IFLNK: 0o120000,
  S_IFIFO: 0o010000,
  S_IFCHR: 0o020000,
  S_IFBLK: 0o060000,
  S_IFSOCK: 0o140000,
  S_IRWXU: 0o700,
  S_IRUSR: 0o400,
  S_IWUSR: 0o200,
  S_IXUSR: 0o100,
  S_IRWXG: 0o070,
  S_IRGRP: 0o040,
  S_IWGRP: 0o020,
  S_IXGRP: 0o010,
  S_IRWXO: 0o007,
  S_IROTH: 0o004,
  S_IWOTH: 0o002,
  S_IXOTH: 0o001,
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
  /** Runs `job` in a later step. `isSlow` marks a sync, which may take longer than other calls. */
  later(job: () => void, isSlow: boolean): void;
}

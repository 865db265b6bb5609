import { FS, type Status } from '../../runtime/disk-host.ts';

const TIMES = ['atime', 'mtime', 'ctime', 'birthtime'] as const;

abstract class Typed {
  protected abstract typeBits(): number;

  isFile(): boolean {
    return this.typeBits() === FS.S_IFREG;
  }

  isDirectory(): boolean {
    return this.typeBits() === FS.S_IFDIR;
  }

  isSymbolicLink(): boolean {
    return this.typeBits() === FS.S_IFLNK;
  }

  isFIFO(): boolean {
    return this.typeBits() === FS.S_IFIFO;
  }

  isSocket(): boolean {
    return false;
  }

  isBlockDevice(): boolean {
    return false;
  }

  isCharacterDevice(): boolean {
    return false;
  }
}

export class Stats extends Typed {
  declare mode: number | bigint;

  protected typeBits(): number {
    return Number(this.mode) & FS.S_IFMT;
  }
}

export function createStats(status: Status, isBig = false): Stats {
  const { mode, nlink, uid, gid, ino, size } = status;
  const blocks = Math.ceil(size / 4096) * 8;
  const numbers = { dev: 1, mode, nlink, uid, gid, rdev: 0, blksize: 4096, ino, size, blocks };
  const fields: [string, unknown][] = Object.entries(numbers);
  for (const time of TIMES) fields.push([`${time}Ms`, status[`${time}Ms`]]);
  if (isBig) {
    for (const field of fields) field[1] = BigInt(Math.floor(field[1] as number));
    for (const time of TIMES) fields.push([`${time}Ns`, BigInt(Math.round(status[`${time}Ms`] * 1000)) * 1000n]);
  }
  for (const time of TIMES) fields.push([time, new Date(Math.round(status[`${time}Ms`]))]);
  return Object.assign(new Stats(), Object.fromEntries(fields));
}

export class Dirent extends Typed {
  name: string | Buffer;
  parentPath: string;
  path: string;
  readonly #type: number;

  constructor(name: string | Buffer, type: number, parentPath: string) {
    super();
    this.name = name;
    this.parentPath = parentPath;
    this.path = parentPath;
    this.#type = type;
  }

  protected typeBits(): number {
    return this.#type;
  }
}

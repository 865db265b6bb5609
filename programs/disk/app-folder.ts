/** The program's own folder, read from the real disk when it is first looked at. Times and modes are made up. */
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { type Bytes, Directory, Errno, File, type Inode } from './inodes.ts';

/** Inode numbers here start above those of the node's own files. */
const FIRST_INO = 2 ** 30;

export function appFolder(folder: string, nowMs: number): Directory {
  return new AppDirectory({ root: folder, nowMs, nextIno: FIRST_INO }, folder);
}

interface Mount {
  readonly root: string;
  readonly nowMs: number;
  nextIno: number;
}

class AppDirectory extends Directory {
  override isReadOnly = true;
  private load: (() => void) | undefined;

  constructor(mount: Mount, real: string) {
    super(mount.nextIno++, 0o755, mount.nowMs);
    this.load = () => {
      for (const entry of readable(() => readdirSync(real, { withFileTypes: true })).sort(byName)) {
        const path = join(real, entry.name);
        const kind = entry.isSymbolicLink() ? targetWithin(mount.root, path) : entry;
        const inode: Inode | undefined = kind?.isDirectory()
          ? new AppDirectory(mount, path)
          : kind?.isFile()
            ? new AppFile(mount, path)
            : undefined;
        if (inode) this.set(entry.name, inode);
      }
    };
  }

  override get entries(): Map<string, Inode> {
    this.load?.();
    this.load = undefined;
    return super.entries;
  }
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

/** A link that leads out of the folder, or nowhere, is hidden. */
function targetWithin(root: string, link: string): { isDirectory(): boolean; isFile(): boolean } | undefined {
  try {
    return realpathSync(link).startsWith(join(realpathSync(root), sep)) ? statSync(link) : undefined;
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

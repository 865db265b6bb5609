/** Follows a path through directories and symbolic links, as Linux does. */
import { Directory, Errno, type Inode, Symlink } from './inodes.ts';

const MOST_LINKS = 40;
const LONGEST_NAME = 255;

/** Where a path leads. `inode` is undefined if the directory has no such name. */
export interface Place {
  readonly directory: Directory;
  readonly name: string;
  readonly inode: Inode | undefined;
}

/** Finds where an absolute path leads. `follows` says whether a link at its very end is followed. */
export function locate(root: Directory, path: string, follows: boolean): Place {
  if (path === '') throw new Errno('ENOENT');
  const wantsDirectory = path.endsWith('/');
  const names = path.split('/').filter(Boolean);
  let place: Place = { directory: root, name: '.', inode: root };
  let links = 0;
  for (let name = names.shift(); name !== undefined; name = names.shift()) {
    const directory = asDirectory(place.inode);
    if (Buffer.byteLength(name) > LONGEST_NAME) throw new Errno('ENAMETOOLONG');
    const inode = name === '.' ? directory : name === '..' ? (directory.parent ?? root) : directory.find(name);
    place = { directory, name, inode };
    if (!(inode instanceof Symlink && (follows || wantsDirectory || names.length > 0))) continue;
    if (++links > MOST_LINKS) throw new Errno('ELOOP');
    names.unshift(...inode.target.split('/').filter(Boolean));
    place = { directory, name: '.', inode: inode.target.startsWith('/') ? root : directory };
  }
  if (wantsDirectory && place.inode) asDirectory(place.inode);
  return place;
}

export function existing(inode: Inode | undefined): Inode {
  if (!inode) throw new Errno('ENOENT');
  return inode;
}

export function asDirectory(inode: Inode | undefined): Directory {
  if (existing(inode) instanceof Directory) return inode as Directory;
  throw new Errno('ENOTDIR');
}

export function writable<Kind extends Inode>(inode: Kind): Kind {
  if (inode.isReadOnly) throw new Errno('EROFS');
  return inode;
}

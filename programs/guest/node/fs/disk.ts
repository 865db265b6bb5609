/** The process's disk. It is opened when `fs` is required, since the files of `fs` may be preloaded with no process. */

import type { DiskHost } from '../../runtime/disk-host.ts';
import { cutOff } from '../../runtime/halt.ts';
import { host } from '../../runtime/host.ts';

export let disk: DiskHost;
export let files: DiskHost['files'];
export let names: DiskHost['names'];

export function openDisk(): void {
  if (disk || !host.openDisk) return;
  disk = host.openDisk();
  ({ files, names } = disk);
}

export function closeDisk(): void {
  [disk, files, names] = [cutOff(), cutOff(), cutOff()];
}

/** The process's disk. The files of `fs` may have been evaluated before there was a process, so it is opened apart. */
import { host } from '../../runtime/host.ts';
import type { DiskHost } from './host.ts';

export let disk: DiskHost;
export let files: DiskHost['files'];
export let names: DiskHost['names'];

export function openDisk(): void {
  if (disk || !host.openDisk) return;
  disk = host.openDisk();
  ({ files, names } = disk);
}

/** Connects one run of a program to its node's file system. */
import type { Device } from '../host/device.ts';
import type { HostedProcess } from '../host/hosted-process.ts';
import { Descriptors } from './descriptors.ts';
import { Names } from './names.ts';
import { DISK_TIMER, ThreadPool } from './thread-pool.ts';
import { Volume } from './volume.ts';

/** Until its program first uses `fs`, a node has no file system, and costs nothing for one. */
export function diskDevice(process: HostedProcess): Device {
  const node = process.context;
  const pool = new ThreadPool(node, () => process.timers.uptimeMs);
  return {
    host: {
      openDisk() {
        const volume = node.disk instanceof Volume ? node.disk : new Volume(node, process.program);
        volume.install(process.program);
        node.mount(volume);
        return {
          files: new Descriptors(volume),
          names: new Names(volume),
          later: (job, isSlow) => pool.add(job, isSlow),
        };
      },
    },
    isBusy: () => !pool.isEmpty,
    holds: () => (pool.isEmpty ? [] : ['a file call']),
    timer: {
      name: DISK_TIMER,
      fire() {
        for (const job of pool.takeDue()) process.turn(job);
      },
      arm: () => pool.arm(),
    },
  };
}

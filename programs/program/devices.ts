/** The devices that each node of a `program()` has. A new one takes a line here. */
import { diskDevice } from '../disk/device.ts';
import type { Device } from '../host/device.ts';
import type { HostedProcess } from '../host/hosted-process.ts';
import { networkDevice } from '../network/device.ts';

/** Called before the guest exists, at each start and restart. `process.context` is the node. */
export function devicesOf(process: HostedProcess): Device[] {
  return [networkDevice(process), diskDevice(process)];
}

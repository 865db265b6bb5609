import type { Device } from '../host/device.ts';
import type { HostedProcess } from '../host/hosted-process.ts';
import { NetworkStack } from './network.ts';
import type { Packet } from './packets.ts';

export function networkDevice(process: HostedProcess): Device {
  const network = new NetworkStack(process.context, process.timers);
  return {
    host: { network },
    receive(message, from) {
      const receive = (): void => network.receive(message as Packet, from);
      // After an exit the kernel still answers, with refusals and resets.
      if (process.hasExited) receive();
      else process.turn(receive);
    },
    close: () => network.closeAll(),
    isBusy: () => network.isBusy,
    holds: () => network.holds,
    hasServed: () => network.hasAccepted,
    endStep: () => network.flush(),
  };
}

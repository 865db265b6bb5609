/** The first half of `socket.connect`: from its options to a connection that is being opened. */
import type { Duplex } from 'node:stream';
import { host } from '../../runtime/host.ts';
import type { ConnectionHandle } from '../../runtime/network-host.ts';
import { dnsModule } from '../dns.ts';
import { codedError } from '../internal/errors.ts';
import { checkedPort, isIP, later, network, systemError } from './system.ts';

export interface ConnectOptions {
  readonly host?: string;
  readonly port?: unknown;
  readonly path?: string | null;
  readonly localPort?: number;
  readonly family?: number;
  readonly timeout?: number;
  readonly lookup?: (hostname: string, ...rest: unknown[]) => void;
}

type Found = string | readonly { address: string }[];

export function dial(
  socket: Duplex,
  options: ConnectOptions,
  isWanted: () => boolean,
  opened: (handle: ConnectionHandle) => void,
): void {
  if (options.path) host.refuse('a Unix domain socket', 'Use a port.');
  if (options.port === undefined) {
    throw codedError('ERR_MISSING_ARGS', 'The "options" or "port" or "path" argument must be specified', TypeError);
  }
  const port = checkedPort(options.port);
  const name = options.host || 'localhost';
  const open = (address: string): void => {
    if (!isWanted()) return;
    const handle = network().connect({ address, port }, options.localPort);
    if (typeof handle !== 'string') opened(handle);
    else later(() => isWanted() && socket.destroy(systemError(handle, 'connect', { address, port })));
  };
  if (isIP(name)) {
    process.nextTick(open, name);
    return;
  }
  (options.lookup ?? dnsModule.lookup)(name, { family: options.family }, (error: Error | null, found?: Found) => {
    if (!isWanted()) return;
    const address = typeof found === 'string' ? found : found?.[0]?.address;
    socket.emit('lookup', error, address, address && isIP(address), name);
    if (address && !error) open(address);
    else process.nextTick(() => socket.destroy(error ?? systemError('ENOTFOUND', 'getaddrinfo')));
  });
}

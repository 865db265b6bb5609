import type { BindOptions, DatagramBinding, Endpoint } from '../guest/runtime/network-host.ts';
import { isLoopback, isWildcard } from './addresses.ts';

/** Linux's range for ports that it chooses itself. */
const FIRST_EPHEMERAL = 32768;
const EPHEMERAL_PORTS = 28232;

type Held<Handler> = DatagramBinding & BindOptions & { readonly handler: Handler };

/** The ports of one protocol that a program holds, each with what handles its traffic. */
export class Ports<Handler> {
  private readonly ownAddress: string;
  private readonly held = new Set<Held<Handler>>();
  private chosen: number;

  /** Each start of a program chooses from another place in the range. */
  constructor(ownAddress: string, starts: number) {
    this.ownAddress = ownAddress;
    this.chosen = (starts - 1) * 1000;
  }

  get isBusy(): boolean {
    for (const { isReferenced } of this.held) if (isReferenced) return true;
    return false;
  }

  get busyPorts(): number[] {
    return [...this.held].flatMap(({ isReferenced, port }) => (isReferenced ? port : []));
  }

  bind(wanted: BindOptions, handler: Handler): DatagramBinding | string {
    const obstacle = this.obstacleTo(wanted);
    if (obstacle) return obstacle;
    const close = (): void => void this.held.delete(entry);
    const entry: Held<Handler> = { ...wanted, port: wanted.port || this.choose(), handler, isReferenced: true, close };
    this.held.add(entry);
    return entry;
  }

  /** The error that binding would give, if any. */
  obstacleTo(wanted: BindOptions): string | undefined {
    const { address, port, reuseAddr } = wanted;
    if (!isWildcard(address) && !isLoopback(address) && address !== this.ownAddress) return 'EADDRNOTAVAIL';
    const clashes = (other: BindOptions): boolean =>
      other.port === port &&
      !(reuseAddr && other.reuseAddr) &&
      (covers(other, address) || covers(wanted, other.address));
    return [...this.held].some(clashes) ? 'EADDRINUSE' : undefined;
  }

  /** Of several sockets that share a port, the latest gets its traffic. */
  find({ address, port }: Endpoint): Held<Handler> | undefined {
    let found: Held<Handler> | undefined;
    for (const entry of this.held) if (entry.port === port && covers(entry, address)) found = entry;
    return found;
  }

  clear(): void {
    this.held.clear();
  }

  choose(): number {
    const port = FIRST_EPHEMERAL + (this.chosen++ % EPHEMERAL_PORTS);
    return [...this.held].some((entry) => entry.port === port) ? this.choose() : port;
  }
}

function covers({ address: bound, ipv6Only }: BindOptions, address: string): boolean {
  if (bound === '::') return !ipv6Only || address.includes(':');
  return bound === address || (bound === '0.0.0.0' && !address.includes(':'));
}

import type { Binding, Endpoint } from '../guest/runtime/network-host.ts';
import { isLoopback, isWildcard } from './addresses.ts';

/** Linux's range for ports that it chooses itself. */
const FIRST_EPHEMERAL = 32768;
const EPHEMERAL_PORTS = 28232;

/** The ports of one protocol that a program holds, each with what handles its traffic. */
export class Ports<Handler> {
  private readonly ownAddress: string;
  private readonly held = new Set<Binding & { readonly handler: Handler }>();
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

  bind({ address, port: wanted }: Endpoint, handler: Handler): Binding | string {
    if (!isWildcard(address) && !isLoopback(address) && address !== this.ownAddress) return 'EADDRNOTAVAIL';
    const port = wanted || this.choose();
    const overlaps = (other: Endpoint): boolean =>
      other.port === port && (covers(other.address, address) || covers(address, other.address));
    if ([...this.held].some(overlaps)) return 'EADDRINUSE';
    const entry = { address, port, handler, isReferenced: true, close: (): void => void this.held.delete(entry) };
    this.held.add(entry);
    return entry;
  }

  find({ address, port }: Endpoint): Handler | undefined {
    for (const entry of this.held) if (entry.port === port && covers(entry.address, address)) return entry.handler;
    return undefined;
  }

  clear(): void {
    this.held.clear();
  }

  choose(): number {
    const port = FIRST_EPHEMERAL + (this.chosen++ % EPHEMERAL_PORTS);
    return [...this.held].some((entry) => entry.port === port) ? this.choose() : port;
  }
}

function covers(bound: string, address: string): boolean {
  return bound === address || bound === '::' || (bound === '0.0.0.0' && !address.includes(':'));
}

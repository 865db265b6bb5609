import type { HostedRun } from '../../sim/api/host-context.ts';

export const LOOPBACK = '127.0.0.1';

export function isLoopback(address: string): boolean {
  return address.startsWith('127.') || address === '::1';
}

export function isWildcard(address: string): boolean {
  return address === '0.0.0.0' || address === '::';
}

/** What the network knows of one node. It outlasts the node's crashes. */
export interface Machine {
  readonly name: string;
  readonly address: string;
  /** Whether the node runs a program. An ordinary actor has no ports. */
  readonly hasSockets: boolean;
  starts: number;
  /** The streams that it has known since its latest start. */
  streams: { has(stream: string): boolean };
  /** Whether a connected UDP socket holds this port. No other socket hears that a datagram was refused. */
  hearsRefusals(port: number): boolean;
  /** The connections to it whose other end has keep-alive on, each with the node at that end. */
  readonly watchers: Map<string, string>;
}

const runs = new WeakMap<HostedRun, readonly Machine[]>();

/** The run's nodes, with addresses from 10.0.0.1 on. */
export function machinesOf(run: HostedRun): readonly Machine[] {
  const machineOf = ({ id, hasSockets }: HostedRun['layout']['members'][number], at: number): Machine => ({
    name: id,
    hasSockets,
    address: `10.0.${Math.floor(at / 254)}.${(at % 254) + 1}`,
    starts: 0,
    streams: new Set(),
    hearsRefusals: () => false,
    watchers: new Map(),
  });
  if (!runs.has(run)) runs.set(run, run.layout.members.map(machineOf));
  return runs.get(run)!;
}

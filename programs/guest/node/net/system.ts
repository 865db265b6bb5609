/** What `net`, `dgram` and `dns` share: the node's network stack, addresses, and Node's errors. */
import { setImmediate } from 'node:timers';
import { host } from '../../runtime/host.ts';
import type { Callback } from '../../runtime/loop.ts';
import type { Endpoint, NetworkHost } from '../../runtime/network-host.ts';

export interface AddressInfo extends Endpoint {
  readonly family: string;
}

const ERRORS: Readonly<Record<string, readonly [errno: number, text?: string]>> = {
  EADDRINUSE: [-98, 'address already in use'],
  EADDRNOTAVAIL: [-99, 'address not available'],
  EBADF: [-9],
  ECANCELED: [-125],
  ECONNREFUSED: [-111],
  ECONNRESET: [-104],
  EHOSTUNREACH: [-113],
  EINVAL: [-22],
  EMSGSIZE: [-90],
  ENOTFOUND: [-3008],
  EPIPE: [-32],
  ETIMEDOUT: [-110],
};

let stack: NetworkHost | undefined;

export function network(): NetworkHost {
  if (!stack) {
    stack = host.network;
    stack?.attach(later);
  }
  return stack ?? host.refuse('the network', 'This kind of node talks through standard input and output.');
}

/** An emitter's method of this name deals with a listener's rejection, if `captureRejections` is on. */
export const ON_REJECTION = Symbol.for('nodejs.rejection');

/** Runs a callback as the result of some I/O: in a turn of its own. */
export function later(callback: () => void): void {
  setImmediate(callback);
}

export function isIP(text: unknown): number {
  return (host.builtin('net').isIP as (text: string) => number)(String(text));
}

export function addressInfo({ address, port }: Endpoint): AddressInfo {
  return { address, family: address.includes(':') ? 'IPv6' : 'IPv4', port };
}

/** A socket bound to `::` sees IPv4 addresses in their IPv6 form. */
export function asSeenFrom(bound: Endpoint, { address, port }: Endpoint): Endpoint {
  return { address: bound.address === '::' && !address.includes(':') ? `::ffff:${address}` : address, port };
}

export function systemError(code: string, syscall: string, at?: Endpoint): Error {
  const [errno, text] = ERRORS[code] ?? [];
  const place = at ? ` ${at.address}${at.port ? `:${at.port}` : ''}` : '';
  const error = new Error(`${syscall} ${code}${syscall === 'listen' ? `: ${text}` : ''}${place}`);
  return Object.assign(error, { errno, code, syscall }, at && { address: at.address }, at?.port && { port: at.port });
}

/** Reads `(options)`, `(port, host)` or `(path)`, each with a callback at the end or without. */
export function parseAddress<Options>(values: readonly unknown[]): [Options, Callback | undefined] {
  const [first, second] = values;
  if (Array.isArray(first) && first.length === 2) return [first[0], first[1] ?? undefined];
  const callback = typeof values.at(-1) === 'function' ? (values.at(-1) as Callback) : undefined;
  if (typeof first === 'object' && first !== null) return [first as Options, callback];
  if (typeof first === 'string' && !(Number(first) >= 0)) return [{ path: first } as Options, callback];
  const port = typeof first === 'function' ? undefined : first;
  return [{ port, ...(typeof second === 'string' && { host: second }) } as Options, callback];
}

/**
 * Node's own classes are functions, so programs call them without `new`, or as `Socket.call(this)`. Each class here
 * therefore sets itself up in `setUp`, and has no fields of its own.
 */
export function callable<Kind extends new (...values: never[]) => object>(
  kind: Kind,
  setUp: (self: InstanceType<Kind>, values: never[]) => void,
): Kind {
  const proxy = new Proxy(kind, {
    apply: (_, self, values) =>
      self instanceof kind ? setUp(self as InstanceType<Kind>, values as never[]) : new kind(...(values as never[])),
  });
  kind.prototype.constructor = proxy;
  return proxy;
}

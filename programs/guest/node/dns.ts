/** The `dns` module. It knows the cluster's nodes and `localhost`, and never fails for those. */

import type { Callback } from '../runtime/loop.ts';
import { codedError } from './internal/errors.ts';
import { isIP, later, network, systemError } from './net/system.ts';

interface Found {
  readonly address: string;
  readonly family: number;
}

interface LookupOptions {
  readonly family?: number | string;
  readonly all?: boolean;
}

const ERROR_CODES = ['NODATA', 'FORMERR', 'SERVFAIL', 'NOTFOUND', 'REFUSED', 'BADNAME', 'CONNREFUSED', 'TIMEOUT'];

function find(hostname: string, options?: LookupOptions | number): Found | Found[] {
  const { family, all } = typeof options === 'number' ? { family: options, all: false } : (options ?? {});
  const known = isIP(hostname) ? hostname : network().resolve(hostname);
  const wantsSix = (family === 6 || family === 'IPv6') && !isIP(hostname);
  const address = wantsSix ? (known === '127.0.0.1' ? '::1' : undefined) : known;
  if (address === undefined) {
    const error = systemError('ENOTFOUND', 'getaddrinfo');
    throw Object.assign(error, { message: `${error.message} ${hostname}`, hostname });
  }
  const found = { address, family: isIP(address) };
  return all ? [found] : found;
}

function queryError(code: string, syscall: string, hostname: string): Error {
  return Object.assign(codedError(code, `${syscall} ${code} ${hostname}`), { syscall, hostname });
}

function query(hostname: string, type: string, options?: { ttl?: boolean }): unknown[] {
  const address = network().resolve(hostname);
  if (address && type === 'A') return [options?.ttl ? { address, ttl: 60 } : address];
  throw queryError(address ? 'ENODATA' : 'ENOTFOUND', `query${type[0]}${type.slice(1).toLowerCase()}`, hostname);
}

const QUERIES: Readonly<Record<string, (name: string, option: never) => unknown>> = {
  resolve: (name, type: string = 'A') => query(name, type),
  resolve4: (name, options) => query(name, 'A', options),
  resolve6: (name) => query(name, 'AAAA'),
  resolveCname: (name) => query(name, 'CNAME'),
  resolveMx: (name) => query(name, 'MX'),
  resolveSrv: (name) => query(name, 'SRV'),
  resolveTxt: (name) => query(name, 'TXT'),
  reverse(address) {
    const name = network().nameOf(address);
    if (name === undefined) throw queryError('ENOTFOUND', 'getHostByAddr', address);
    return [name];
  },
};

function withCallback(ask: (name: string, option: never) => unknown): (name: string, ...rest: unknown[]) => void {
  return (name, ...rest) => {
    const callback = rest.pop();
    if (typeof name !== 'string' || typeof callback !== 'function') {
      throw codedError('ERR_INVALID_ARG_TYPE', 'A lookup takes a host name and a callback', TypeError);
    }
    try {
      const answer = ask(name, rest[0] as never);
      later(() => callback(null, answer));
    } catch (error) {
      later(() => callback(error));
    }
  };
}

function withPromise(ask: (name: string, option: never) => unknown): (name: string, option: never) => Promise<unknown> {
  return (name, option) =>
    new Promise((resolve, reject) =>
      withCallback(ask)(name, option, (error: unknown, answer: unknown) => (error ? reject(error) : resolve(answer))),
    );
}

export function lookup(hostname: string, ...rest: unknown[]): void {
  const callback = rest.pop() as Callback;
  const spread = (error: unknown, found?: Found | Found[]): void => {
    if (!found) callback(error);
    else if (Array.isArray(found)) callback(null, found);
    else callback(null, found.address, found.family);
  };
  withCallback(find)(hostname, rest[0], typeof callback === 'function' && spread);
}

function members(wrap: typeof withCallback | typeof withPromise): object {
  const queries = Object.fromEntries(Object.entries(QUERIES).map(([name, ask]) => [name, wrap(ask)]));
  const servers = { getServers: () => ['127.0.0.53'], setServers() {} };
  class Resolver {
    cancel(): void {}
  }
  Object.assign(Resolver.prototype, queries, servers);
  return {
    ...Object.fromEntries(ERROR_CODES.map((name) => [name, `E${name}`])),
    ...queries,
    ...servers,
    Resolver,
    setDefaultResultOrder() {},
    getDefaultResultOrder: () => 'verbatim',
  };
}

export const dnsPromises = { ...members(withPromise), lookup: withPromise(find) };

export const dnsModule = {
  ...members(withCallback),
  ADDRCONFIG: 32,
  ALL: 16,
  V4MAPPED: 8,
  lookup: Object.assign(lookup, { [Symbol.for('nodejs.util.promisify.custom')]: dnsPromises.lookup }),
  promises: dnsPromises,
};

/** The `dns` module. It knows the cluster's nodes and `localhost`, and never fails for those. */

import { host } from '../runtime/host.ts';
import type { Callback } from '../runtime/loop.ts';
import { codedError, wrongType } from './internal/errors.ts';
import {
  checkedPort,
  checkInteger,
  checkOptional,
  checkType,
  invalidAddress,
  invalidValue,
  show,
} from './net/checks.ts';
import { isIP, later, network, systemError } from './net/system.ts';

interface Found {
  readonly address: string | null;
  readonly family: number;
}

interface LookupOptions {
  readonly family?: number | string;
  readonly hints?: number;
  readonly all?: boolean;
}

/** A question checks its arguments at once, and returns a function that gives the answer or throws. */
type Question = (resolver: ResolverState, name: string, option: never) => () => unknown;

interface ResolverState {
  servers: string[];
  /** This rises with each `cancel`, which fails the queries that began before it. */
  cancels: number;
}

const ERROR_CODES = (
  'NODATA FORMERR SERVFAIL NOTFOUND NOTIMP REFUSED BADQUERY BADNAME BADFAMILY BADRESP CONNREFUSED TIMEOUT FILE NOMEM ' +
  'DESTRUCTION BADSTR BADFLAGS NONAME BADHINTS NOTINITIALIZED LOADIPHLPAPI ADDRGETNETWORKPARAMS CANCELLED'
).split(' ');
const HINTS = { ADDRCONFIG: 32, ALL: 16, V4MAPPED: 8 };
const RECORDS = ['Any', 'Caa', 'Cname', 'Mx', 'Naptr', 'Ns', 'Ptr', 'Soa', 'Srv', 'Tlsa', 'Txt'];
const SERVICES: Readonly<Record<number, string>> = { 22: 'ssh', 25: 'smtp', 53: 'domain', 80: 'http', 443: 'https' };
const SYSTEM_SERVER = '127.0.0.53';
const STATE = Symbol('resolver');

const system: ResolverState = { servers: [SYSTEM_SERVER], cancels: 0 };
let resultOrder = 'verbatim';

function find(hostname: string, given?: LookupOptions | number | null): () => Found | Found[] {
  if (hostname) checkType('hostname', hostname, 'string');
  if (given !== undefined && typeof given !== 'number' && typeof given !== 'object') {
    throw wrongType('options', 'of type object or integer', given, show);
  }
  const { family, hints, all } = typeof given === 'number' ? ({ family: given } as LookupOptions) : (given ?? {});
  checkOptional('options.hints', hints ?? undefined, 'number');
  if ((hints ?? 0) & ~(HINTS.ADDRCONFIG | HINTS.ALL | HINTS.V4MAPPED)) throw invalidValue('hints', hints);
  if (![0, 4, 6, 'IPv4', 'IPv6'].includes(family ?? 0)) {
    throw invalidValue(typeof given === 'number' ? 'family' : 'options.family', family, 'must be one of: 0, 4, 6');
  }
  checkOptional('options.all', all ?? undefined, 'boolean');
  const wantsSix = family === 6 || family === 'IPv6';
  return () => {
    if (!hostname) return all ? [] : { address: null, family: wantsSix ? 6 : 4 };
    const known = isIP(hostname) ? hostname : network().resolve(hostname);
    const address = wantsSix && !isIP(hostname) ? (known === '127.0.0.1' ? '::1' : undefined) : known;
    if (address === undefined) throw notFound('getaddrinfo', hostname);
    const found = { address, family: isIP(address) };
    return all ? [found] : found;
  };
}

function findService(address: string, port: unknown): () => { hostname: string; service: string } {
  if (!isIP(address)) throw invalidValue('address', address);
  const number = checkedPort(port);
  return () => {
    const hostname = network().nameOf(address);
    if (hostname === undefined) throw notFound('getnameinfo', address);
    return { hostname, service: SERVICES[number] ?? String(number) };
  };
}

function notFound(syscall: string, hostname: string): Error {
  const error = systemError('ENOTFOUND', syscall);
  return Object.assign(error, { message: `${error.message} ${hostname}`, hostname });
}

function queryError(code: string, syscall: string, hostname: string): Error {
  return Object.assign(codedError(code, `${syscall} ${code} ${hostname}`), { syscall, hostname });
}

function query(resolver: ResolverState, name: string, type: string, options?: { ttl?: boolean }): () => unknown[] {
  checkType('name', name, 'string');
  const { cancels, servers } = resolver;
  const syscall = `query${type[0]}${type.slice(1).toLowerCase()}`;
  return () => {
    if (resolver.cancels !== cancels) throw queryError('ECANCELLED', syscall, name);
    // Any server outside the cluster is taken to know the nodes. One inside it would have its own answers.
    if (servers.some((server) => server !== SYSTEM_SERVER && network().nameOf(addressOfServer(server)))) {
      host.refuse('a DNS server on one of the nodes', "Use a node's id as its host name.");
    }
    const address = network().resolve(name);
    if (address && type === 'A') return [options?.ttl ? { address, ttl: 60 } : address];
    if (address && type === 'ANY') return [{ address, ttl: 60, type: 'A' }];
    throw queryError(address ? 'ENODATA' : 'ENOTFOUND', syscall, name);
  };
}

const QUESTIONS: Readonly<Record<string, Question>> = {
  ...Object.fromEntries(
    RECORDS.map((type): [string, Question] => [
      `resolve${type}`,
      (resolver, name) => query(resolver, name, type.toUpperCase()),
    ]),
  ),
  resolve(resolver, name, type: string = 'A') {
    checkType('rrtype', type, 'string');
    if (!['A', 'AAAA', ...RECORDS].some((known) => known.toUpperCase() === type)) throw invalidValue('rrtype', type);
    return query(resolver, name, type);
  },
  resolve4: (resolver, name, options) => query(resolver, name, 'A', options),
  resolve6: (resolver, name) => query(resolver, name, 'AAAA'),
  reverse(_resolver, address) {
    checkType('name', address, 'string');
    if (!isIP(address)) throw queryError('EINVAL', 'getHostByAddr', address);
    return () => {
      const name = network().nameOf(address);
      if (name === undefined) throw queryError('ENOTFOUND', 'getHostByAddr', address);
      return [name];
    };
  },
};

function addressOfServer(server: string): string {
  return isIP(server) ? server : server.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
}

/** An address needs no lookup, so its answer comes in the next tick. */
function answer<Answer>(
  compute: () => Answer,
  done: (error: unknown, answer?: Answer) => void,
  isAtOnce = false,
): void {
  (isAtOnce ? process.nextTick : later)(() => {
    let result: Answer;
    try {
      result = compute();
    } catch (error) {
      return done(error);
    }
    done(null, result);
  });
}

function promised<Answer>(compute: () => Answer): Promise<Answer | undefined> {
  return new Promise((resolve, reject) =>
    answer(compute, (error, result) => (error ? reject(error) : resolve(result))),
  );
}

function stateOf(self: unknown): ResolverState {
  return Object(self)[STATE] ?? system;
}

function withCallback(ask: Question) {
  return function (this: unknown, name: string, ...rest: unknown[]): void {
    const callback = rest.pop() as Callback;
    const compute = ask(stateOf(this), name, rest[0] as never);
    checkType('callback', callback, 'function');
    answer(compute, callback);
  };
}

function withPromise(ask: Question) {
  return function (this: unknown, name: string, option: never): Promise<unknown> {
    return promised(ask(stateOf(this), name, option));
  };
}

export function lookup(hostname: string, ...rest: unknown[]): void {
  const callback = rest.pop() as Callback;
  const compute = find(hostname, rest[0] as LookupOptions);
  checkType('callback', callback, 'function');
  const spread = (error: unknown, found?: Found | Found[]): void => {
    if (!found) callback(error);
    else if (Array.isArray(found)) callback(null, found);
    else callback(null, found.address, found.family);
  };
  answer(compute, spread, !hostname || isIP(hostname) > 0);
}

function lookupService(address: string, port: number, callback: Callback): void {
  const compute = findService(address, port);
  checkType('callback', callback, 'function');
  answer(compute, (error, found) => callback(error, found?.hostname, found?.service));
}

const serverMethods = {
  getServers(): string[] {
    return [...stateOf(this).servers];
  },
  setServers(servers: string[]): void {
    if (!Array.isArray(servers)) throw wrongType('servers', 'an instance of Array', servers, show);
    servers.forEach((server, at) => {
      checkType(`servers[${at}]`, server, 'string');
      if (!isIP(addressOfServer(server))) throw invalidAddress(server);
    });
    stateOf(this).servers = servers
      .filter(Boolean)
      .map((server) => (/[.\]]\d*:53$/.test(server) ? addressOfServer(server) : server));
  },
};

function members(wrap: typeof withCallback | typeof withPromise): object {
  const queries = Object.fromEntries(Object.entries(QUESTIONS).map(([name, ask]) => [name, wrap(ask)]));
  class Resolver {
    readonly [STATE]: ResolverState = { servers: [SYSTEM_SERVER], cancels: 0 };

    constructor({ timeout = -1, tries = 4 } = {}) {
      checkInteger('options.timeout', timeout, -1, 2 ** 31 - 1);
      checkInteger('options.tries', tries, 1, 2 ** 31 - 1);
    }

    cancel(): void {
      this[STATE].cancels++;
    }

    /** No query is sent, so the addresses are only checked. */
    setLocalAddress(first: string, second?: string): void {
      checkType('ipv4', first, 'string');
      checkOptional('ipv6', second, 'string');
      if (!isIP(first)) throw invalidValue('ipv4', first);
      if (second !== undefined && [0, isIP(first)].includes(isIP(second))) throw invalidValue('ipv6', second);
    }
  }
  Object.assign(Resolver.prototype, queries, serverMethods);
  return {
    ...Object.fromEntries(ERROR_CODES.map((name) => [name, `E${name}`])),
    EOF: 'EOF',
    ...queries,
    ...serverMethods,
    Resolver,
    // A name has one address, so the order is only remembered.
    setDefaultResultOrder(order: string) {
      if (!['verbatim', 'ipv4first', 'ipv6first'].includes(order)) throw invalidValue('dnsOrder', order);
      resultOrder = order;
    },
    getDefaultResultOrder: () => resultOrder,
  };
}

export const dnsPromises = {
  ...members(withPromise),
  lookup: (hostname: string, options?: LookupOptions) => promised(find(hostname, options)),
  lookupService: (address: string, port: number) => promised(findService(address, port)),
};

const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');

export const dnsModule = {
  ...members(withCallback),
  ...HINTS,
  lookup: Object.assign(lookup, { [PROMISIFIED]: dnsPromises.lookup }),
  lookupService: Object.assign(lookupService, { [PROMISIFIED]: dnsPromises.lookupService }),
  promises: dnsPromises,
};

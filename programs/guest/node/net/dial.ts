/** The first half of `socket.connect`: from its options to a connection that is being opened. */
import type { Duplex } from 'node:stream';
import { clearTimeout } from 'node:timers';
import { bound } from '../../runtime/async-context.ts';
import { host } from '../../runtime/host.ts';
import type { ConnectionHandle } from '../../runtime/network-host.ts';
import { dnsModule } from '../dns.ts';
import { codedError, type Failure, wrongType } from '../internal/errors.ts';
import { socketTimeout } from '../timers.ts';
import { checkedPort, checkInteger, checkOptional, checkType, invalidAddress, show } from './checks.ts';
import { isIP, later, network, systemError } from './system.ts';

export interface ConnectOptions {
  readonly host?: string;
  readonly port?: unknown;
  readonly path?: string | null;
  readonly localAddress?: string;
  readonly localPort?: number;
  readonly family?: number;
  readonly hints?: number;
  readonly timeout?: number;
  readonly autoSelectFamily?: boolean;
  readonly autoSelectFamilyAttemptTimeout?: number;
  readonly blockList?: { check(address: string, family: string): boolean };
  readonly lookup?: (hostname: string, ...rest: unknown[]) => void;
}

export interface Dialer {
  readonly socket: Duplex & { readonly connecting: boolean };
  isWanted(): boolean;
  opened(handle: ConnectionHandle): void;
}

interface Found {
  readonly address: string;
  readonly family: number;
}

/** Whether a name's addresses are tried in turn, and how long each but the last may take. */
export const autoSelection = { isOn: true, attemptMs: 250 };

export function checkedAttemptMs(name: string, value: number): number {
  checkInteger(name, value, 1, 2 ** 31 - 1);
  return Math.max(value, 10);
}

export function dial(dialer: Dialer, options: ConnectOptions): void {
  const { socket } = dialer;
  const port = checkOptions(options);
  const name = options.host || 'localhost';
  if (isIP(name)) {
    process.nextTick(open, dialer, options, [name]);
    return;
  }
  const { family, localAddress, autoSelectFamily = autoSelection.isOn } = options;
  const all = autoSelectFamily && family !== 4 && family !== 6 && !localAddress;
  const hints = options.hints || (family ? 0 : dnsModule.ADDRCONFIG);
  const answered = (error: Error | null, answer: string | Found[], itsFamily: number): void => {
    if (!dialer.isWanted()) return;
    const found = error ? [] : all ? [...(answer as Found[])] : [{ address: answer as string, family: itsFamily }];
    if (error) socket.emit('lookup', error, undefined, undefined, name);
    for (const one of found) socket.emit('lookup', null, one.address, one.family, name);
    const usable = found.filter((one) => isIP(one.address) && (one.family === 4 || one.family === 6));
    if (usable.length > 0) open(dialer, options, [...new Set(usable.map(({ address }) => address))]);
    else process.nextTick(() => socket.destroy(error ?? unusable(found[0], name, port)));
  };
  (options.lookup ?? dnsModule.lookup)(name, { family, hints, ...(all && { all }) }, answered);
}

/** Returns the port. */
function checkOptions(options: ConnectOptions): number {
  const { path, port, localAddress, localPort, lookup, autoSelectFamilyAttemptTimeout: attemptMs } = options;
  if (path) {
    checkType('options.path', path, 'string');
    host.refuse('a Unix domain socket', 'Use a port.');
  }
  if (port === undefined) {
    throw codedError('ERR_MISSING_ARGS', 'The "options" or "port" or "path" argument must be specified', TypeError);
  }
  if (localAddress && !isIP(localAddress)) throw invalidAddress(localAddress);
  if (localPort) checkType('options.localPort', localPort, 'number');
  if (typeof port !== 'number' && typeof port !== 'string') {
    throw wrongType('options.port', 'one of type number or string', port, show);
  }
  checkOptional('options.autoSelectFamily', options.autoSelectFamily ?? undefined, 'boolean');
  if (attemptMs !== undefined && attemptMs !== null)
    checkedAttemptMs('options.autoSelectFamilyAttemptTimeout', attemptMs);
  checkOptional('options.lookup', lookup ?? undefined, 'function');
  return checkedPort(port);
}

function unusable(found: Found | undefined, name: string, port: number): Failure {
  if (!found || !isIP(found.address)) return invalidAddress(found?.address);
  const message = `Invalid address family: ${found.family} ${name}:${port}`;
  return Object.assign(codedError('ERR_INVALID_ADDRESS_FAMILY', message, RangeError), { host: name, port });
}

/** Tries the first address, and the others if that fails. `errors` are those of the addresses before. */
function open(
  dialer: Dialer,
  options: ConnectOptions,
  [address = '', ...rest]: string[],
  errors: Failure[] = [],
): void {
  const { socket, isWanted } = dialer;
  if (!isWanted()) return;
  const to = { address, port: Number(options.port) };
  const from = { address: options.localAddress || '0.0.0.0', port: options.localPort || 0 };
  const giveUp = (error: Failure): void => {
    if (!isWanted()) return;
    const all = [...errors, error];
    if (rest.length > 0) open(dialer, options, rest, all);
    else socket.destroy(errors[0] ? Object.assign(new AggregateError(all), { code: errors[0].code }) : error);
  };
  if (options.blockList?.check(address, `ipv${isIP(address)}`)) {
    giveUp(codedError('ERR_IP_BLOCKED', `IP(${address}) is blocked by net.BlockList`));
    return;
  }
  socket.emit('connectionAttempt', address, to.port, isIP(address));
  const handle = network().connect(to, from);
  if (typeof handle === 'string') {
    later(() =>
      giveUp(handle.startsWith('EADDR') ? systemError(handle, 'bind', from) : systemError(handle, 'connect', to)),
    );
    return;
  }
  dialer.opened(handle);
  const { connected, failed } = handle.events!;
  const abandon = (code: string): void => {
    const error = systemError(code, 'connect', handle.remote);
    clearTimeout(timer);
    socket.emit('connectionAttemptFailed', address, to.port, isIP(address), error);
    if (rest.length > 0) handle.close();
    giveUp(error);
  };
  const attemptMs = options.autoSelectFamilyAttemptTimeout ?? autoSelection.attemptMs;
  const timer = rest.length > 0 ? socketTimeout(() => abandon('ETIMEDOUT'), attemptMs) : undefined;
  Object.assign(handle.events!, {
    connected() {
      clearTimeout(timer);
      connected();
    },
    failed: bound((code: string) => (socket.connecting ? abandon(code) : failed(code))),
  });
}

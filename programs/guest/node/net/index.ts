/** The `net` module. */
import { EventEmitter } from 'node:events';
import { Duplex } from 'node:stream';
import { BlockList, SocketAddress } from './block-list.ts';
import { checkType } from './checks.ts';
import { autoSelection, type ConnectOptions, checkedAttemptMs } from './dial.ts';
import { Server, setUpServer } from './server.ts';
import { Socket, type SocketOptions, setUpSocket, streamOptions } from './socket.ts';
import { callable, isIP, parseAddress } from './system.ts';

const CallableSocket = callable(Socket, (socket, [options]) => {
  Reflect.apply(Duplex, socket, [streamOptions(options)]);
  setUpSocket(socket, options);
});

const CallableServer = callable(Server, (server, [first, second]) => {
  Reflect.apply(EventEmitter, server, []);
  setUpServer(server, first, second);
});

function connect(...values: unknown[]): Socket {
  const [options, callback] = parseAddress<ConnectOptions & SocketOptions>(values);
  const socket = new Socket(options);
  if (options.timeout) socket.setTimeout(options.timeout);
  return socket.connect([options, callback ?? null]);
}

export const netModule = {
  Socket: CallableSocket,
  Stream: CallableSocket,
  Server: CallableServer,
  connect,
  createConnection: connect,
  createServer: (...values: ConstructorParameters<typeof Server>) => new Server(...values),
  isIP,
  isIPv4: (text: unknown) => isIP(text) === 4,
  isIPv6: (text: unknown) => isIP(text) === 6,
  BlockList,
  SocketAddress,
  getDefaultAutoSelectFamily: () => autoSelection.isOn,
  setDefaultAutoSelectFamily(value: boolean) {
    checkType('value', value, 'boolean');
    autoSelection.isOn = value;
  },
  getDefaultAutoSelectFamilyAttemptTimeout: () => autoSelection.attemptMs,
  setDefaultAutoSelectFamilyAttemptTimeout(value: number) {
    autoSelection.attemptMs = checkedAttemptMs('value', value);
  },
  _normalizeArgs(values: unknown[]) {
    const [options, callback] = parseAddress(values);
    return [options, callback ?? null];
  },
};

/** The `net` module. */
import { EventEmitter } from 'node:events';
import { Duplex } from 'node:stream';
import { BlockList, SocketAddress } from './block-list.ts';
import type { ConnectOptions } from './dial.ts';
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
  return socket.connect(options, callback);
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
  // A name has one address, so there is no family to select.
  getDefaultAutoSelectFamily: () => true,
  setDefaultAutoSelectFamily() {},
  getDefaultAutoSelectFamilyAttemptTimeout: () => 250,
  setDefaultAutoSelectFamilyAttemptTimeout() {},
};

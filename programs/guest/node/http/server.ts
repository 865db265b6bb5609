import { Server as NetServer, type Socket } from 'node:net';
import { codedError } from '../internal/errors.ts';
import { IncomingMessage } from './incoming.ts';
import { oldStyle } from './old-style.ts';
import { ServerConnection, type ServerState } from './server-connection.ts';
import { ServerResponse } from './server-response.ts';

type Handler = (request: IncomingMessage, response: ServerResponse) => void;
type Options = Record<string, unknown>;

const DEFAULTS = {
  IncomingMessage,
  ServerResponse,
  requestTimeout: 300_000,
  headersTimeout: 60_000,
  keepAliveTimeout: 5000,
  connectionsCheckingInterval: 30_000,
  requireHostHeader: true,
  joinDuplicateHeaders: false,
  maxHeaderSize: undefined,
};

class ServerMethods extends NetServer {
  declare timeout: number;
  declare _httpConnections: Set<ServerConnection>;

  setTimeout(ms: number, callback?: () => void): this {
    this.timeout = ms;
    if (callback) this.on('timeout', callback);
    return this;
  }

  override close(callback?: (error?: Error) => void): this {
    this.closeIdleConnections();
    for (const connection of this._httpConnections) connection.clearDeadline();
    return super.close(callback);
  }

  closeAllConnections(): void {
    for (const { socket } of this._httpConnections) socket.destroy();
  }

  closeIdleConnections(): void {
    for (const connection of this._httpConnections) if (connection.idle) connection.socket.destroy();
  }
}

export const Server = oldStyle(ServerMethods, (self, first?: Options | Handler, second?: Handler) => {
  const [options, handler] = typeof first === 'function' ? [{} as Options, first] : [first ?? {}, second];
  const { noDelay = true, keepAlive, keepAliveInitialDelay, highWaterMark } = options;
  Reflect.apply(NetServer, self, [{ allowHalfOpen: true, noDelay, keepAlive, keepAliveInitialDelay, highWaterMark }]);
  const server = self as unknown as ServerState;
  for (const [name, value] of Object.entries(DEFAULTS)) Reflect.set(self, name, options[name] ?? value);
  if (server.requestTimeout > 0 && server.headersTimeout > server.requestTimeout) {
    if (options.headersTimeout === undefined) server.headersTimeout = server.requestTimeout;
    else {
      const text = `The value of "headersTimeout" is out of range. It must be <= requestTimeout. Received ${server.headersTimeout}`;
      throw codedError('ERR_OUT_OF_RANGE', text, RangeError);
    }
  }
  Object.assign(self, { timeout: 0, maxHeadersCount: null, maxRequestsPerSocket: 0, httpAllowHalfOpen: false });
  self._httpConnections = new Set();
  if (handler) self.on('request', handler);
  self.on('connection', (socket: Socket) => new ServerConnection(server, socket));
  self.on('listening', () => {
    server._listeningSince = performance.now();
  });
});

import { Server as NetServer, type Socket } from 'node:net';
import { host } from '../../runtime/host.ts';
import { outOfRange } from '../internal/errors.ts';
import { checkInteger, checkObject, checkOptional, show } from '../net/checks.ts';
import { ON_REJECTION } from '../net/system.ts';
import { IncomingMessage } from './incoming.ts';
import { STATUS_CODES } from './names.ts';
import { oldStyle } from './old-style.ts';
import { uniqueNames } from './outgoing-head.ts';
import { ServerConnection, type ServerState } from './server-connection.ts';
import { ServerResponse } from './server-response.ts';

type Handler = (request: IncomingMessage, response: ServerResponse) => void;
type Options = Record<string, unknown>;
export type ServerArguments = [first?: Options | Handler | null, second?: Handler];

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
  insecureHTTPParser: undefined,
  rejectNonStandardBodyWrites: false,
};
const COUNTS = ['maxHeaderSize', 'requestTimeout', 'headersTimeout', 'keepAliveTimeout', 'connectionsCheckingInterval'];
const FLAGS = ['insecureHTTPParser', 'requireHostHeader', 'joinDuplicateHeaders', 'rejectNonStandardBodyWrites'];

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

  [ON_REJECTION](error: Error, event: string | symbol, ...values: unknown[]): void {
    const response = values[1] as ServerResponse;
    if (event !== 'request')
      Reflect.apply(Reflect.get(NetServer.prototype, ON_REJECTION), this, [error, event, ...values]);
    else if (response.headersSent || response.writableEnded) response.destroy();
    else {
      // The headers were meant for another response, and may hold what the client must not see.
      for (const name of response.getHeaderNames()) response.removeHeader(name);
      response.statusCode = 500;
      response.end(STATUS_CODES[500]);
    }
  }

  closeAllConnections(): void {
    for (const { socket } of this._httpConnections) socket.destroy();
  }

  closeIdleConnections(): void {
    for (const connection of this._httpConnections) if (connection.idle) connection.socket.destroy();
  }
}

export const Server = oldStyle(ServerMethods, (self, ...values: ServerArguments) => {
  const [options, handler] = serverArguments(...values);
  const { noDelay = true, keepAlive, keepAliveInitialDelay, highWaterMark } = options;
  Reflect.apply(NetServer, self, [{ allowHalfOpen: true, noDelay, keepAlive, keepAliveInitialDelay, highWaterMark }]);
  serveHttp(self, 'connection', options, handler);
});

export function serverArguments(...[first, second]: ServerArguments): [Options, Handler | undefined] {
  if (typeof first === 'function') return [{}, first];
  checkObject('options', first ?? {});
  return [first ?? {}, second];
}

/** Makes a server speak HTTP on each socket that comes with `event`. */
export function serveHttp(self: NetServer, event: string, options: Options, handler: Handler | undefined): void {
  const server = self as ServerState;
  for (const name of COUNTS) if (options[name] !== undefined) checkInteger(name, options[name], 0);
  for (const name of FLAGS) checkOptional(`options.${name}`, options[name], 'boolean');
  for (const [name, value] of Object.entries(DEFAULTS)) Reflect.set(server, name, options[name] ?? value);
  if (server.requestTimeout > 0 && server.headersTimeout > server.requestTimeout) {
    if (options.headersTimeout === undefined) server.headersTimeout = server.requestTimeout;
    else throw outOfRange('headersTimeout', '<= requestTimeout', show(server.headersTimeout));
  }
  Object.assign(server, { timeout: 0, maxHeadersCount: null, maxRequestsPerSocket: 0, httpAllowHalfOpen: false });
  server._httpConnections = new Set();
  server._uniqueHeaders = uniqueNames(options.uniqueHeaders);
  if (handler) server.on('request', handler);
  server.on(event, (socket: Socket) => new ServerConnection(server, socket));
  server.on('listening', () => {
    server._listeningSince = host.uptimeMs();
  });
}

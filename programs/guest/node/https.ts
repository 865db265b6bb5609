/** The `https` module: `http` over the sockets of `tls`. */
import { type ConnectOptions, Agent as HttpAgent } from './http/agent.ts';
import { ClientRequest, toRequestOptions } from './http/client-request.ts';
import { oldStyle } from './http/old-style.ts';
import type { HttpSocket } from './http/outgoing.ts';
import { Server as HttpServer, type ServerArguments, serveHttp, serverArguments } from './http/server.ts';
import { ON_REJECTION } from './net/system.ts';
import { Server as TlsServer } from './tls/server.ts';
import { connect } from './tls/socket.ts';

/** Connections that differ in one of these options are not shared. */
const TLS_OPTIONS = [
  'ca',
  'cert',
  'ciphers',
  'key',
  'pfx',
  'rejectUnauthorized',
  'servername',
  'minVersion',
  'maxVersion',
];

class AgentMethods extends HttpAgent {
  override createConnection(...values: unknown[]): HttpSocket {
    // The callback is left out, since the socket is returned at once.
    return connect(...values.filter((value) => typeof value !== 'function')) as unknown as HttpSocket;
  }

  override getName(options: ConnectOptions = {}): string {
    const own = TLS_OPTIONS.map((name) =>
      name === 'servername' && options[name] === options.host ? '' : (options[name] ?? ''),
    );
    return [super.getName(options), ...own].join(':');
  }
}

const Agent = oldStyle(AgentMethods, (self, options?: ConnectOptions) => {
  Reflect.apply(HttpAgent, self, [options]);
  Object.assign(self, { defaultPort: 443, protocol: 'https:', maxCachedSessions: options?.maxCachedSessions ?? 100 });
});

class ServerMethods extends TlsServer {}
for (const name of ['setTimeout', 'close', 'closeAllConnections', 'closeIdleConnections', ON_REJECTION]) {
  Object.defineProperty(ServerMethods.prototype, name, Object.getOwnPropertyDescriptor(HttpServer.prototype, name)!);
}

const Server = oldStyle(ServerMethods, (self, ...values: ServerArguments) => {
  const [options, handler] = serverArguments(...values);
  Reflect.apply(TlsServer, self, [{ noDelay: true, ALPNProtocols: ['http/1.1'], ...options }]);
  serveHttp(self, 'secureConnection', options, handler);
});

function request(...values: unknown[]): ClientRequest {
  const options = Object.assign({}, ...values.map(toRequestOptions), { _defaultAgent: httpsModule.globalAgent });
  return new ClientRequest(
    options,
    values.find((value) => typeof value === 'function'),
  );
}

// Agents that serve both schemes look for this module in the stack. A frame with such a name is kept there.
Object.defineProperty(request, 'name', { value: 'node:https' });

export const httpsModule = {
  Agent,
  globalAgent: new Agent({ keepAlive: true, scheduling: 'lifo', timeout: 5000 }),
  Server,
  createServer: (...values: ServerArguments) => new Server(...values),
  request,
  get: (...values: unknown[]): ClientRequest => request(...values).end(),
};

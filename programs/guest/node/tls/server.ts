/** `tls.Server`. It accepts plain connections, and reads none of its keys and certificates. */
import { Server as NetServer } from 'node:net';
import type { Callback } from '../../runtime/loop.ts';
import { oldStyle } from '../http/old-style.ts';
import { checkObject, checkType } from '../net/checks.ts';
import type { Socket } from '../net/socket.ts';
import { network, ON_REJECTION } from '../net/system.ts';
import { TLSSocket, type TlsOptions } from './socket.ts';

class ServerMethods extends NetServer {
  setSecureContext(options: unknown): void {
    checkObject('options', options);
  }

  addContext(servername: unknown): void {
    checkType('servername', servername, 'string');
  }

  [ON_REJECTION](error: Error, event: string | symbol, ...values: unknown[]): void {
    if (event === 'secureConnection' || event === 'connection') (values[0] as Socket).destroy(error);
    else this.emit('error', error);
  }
}

export const Server = oldStyle(ServerMethods, (self, first?: TlsOptions | Callback | null, second?: Callback) => {
  const [options, listener] = typeof first === 'function' ? [{}, first] : [first ?? {}, second];
  checkObject('options', options);
  Reflect.apply(NetServer, self, [options]);
  const { requestCert = false, ALPNProtocols, ALPNCallback, maxVersion, highWaterMark } = options as TlsOptions;
  Object.assign(self, { requestCert });
  self.on('connection', (plain: Socket) => {
    // A node has one name, so that is the name that the client asked for.
    const servername = /^(::ffff:)?127\.|^::1$/.test(String(Object(plain).localAddress))
      ? 'localhost'
      : network().hostname;
    const own = { isServer: true, servername, requestCert, ALPNProtocols, ALPNCallback, maxVersion, highWaterMark };
    const socket = Object.assign(new TLSSocket(plain, own), { server: self });
    const failedEarly = (error: Error): void => void self.emit('tlsClientError', error, socket);
    socket.on('error', failedEarly).once('secure', () => {
      socket.removeListener('error', failedEarly);
      self.emit('secureConnection', socket);
    });
  });
  if (listener) self.on('secureConnection', listener);
});

/** The `tls` module, without cryptography: see socket.ts. */
import { Server } from './server.ts';
import { connect, TLSSocket } from './socket.ts';

/** It stands for keys and certificates, which nothing reads. */
class SecureContext {
  readonly context = {};
}

export const tlsModule: object = {
  TLSSocket,
  Server,
  SecureContext,
  connect,
  createServer: (...values: ConstructorParameters<typeof Server>) => new Server(...values),
  createSecureContext: () => new SecureContext(),
  rootCertificates: Object.freeze([]),
  CLIENT_RENEG_LIMIT: 3,
  CLIENT_RENEG_WINDOW: 600,
  DEFAULT_CIPHERS: 'TLS_AES_256_GCM_SHA384:ECDHE-RSA-AES128-GCM-SHA256',
  DEFAULT_ECDH_CURVE: 'auto',
  DEFAULT_MIN_VERSION: 'TLSv1.2',
  DEFAULT_MAX_VERSION: 'TLSv1.3',
  getCiphers: () => ['ecdhe-rsa-aes128-gcm-sha256', 'tls_aes_256_gcm_sha384'],
};

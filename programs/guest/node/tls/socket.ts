/**
 * `tls.TLSSocket`. Its bytes pass as they are, and its handshake sends nothing and always succeeds, so the peer may be
 * a plain socket. Keys and certificates are not read, and whatever would show one is refused.
 */
import type { Duplex } from 'node:stream';
import { host } from '../../runtime/host.ts';
import type { Callback } from '../../runtime/loop.ts';
import { wrongType } from '../internal/errors.ts';
import { attachHandle } from '../net/attach.ts';
import { checkType, show } from '../net/checks.ts';
import type { ConnectOptions } from '../net/dial.ts';
import { Socket, type SocketOptions } from '../net/socket.ts';
import { STATE } from '../net/state.ts';
import { later, parseAddress } from '../net/system.ts';
import type { Done } from '../net/writes.ts';
import { StreamHandle } from './stream-handle.ts';

export interface TlsOptions extends SocketOptions {
  readonly isServer?: boolean;
  readonly requestCert?: boolean;
  readonly servername?: string | undefined;
  readonly maxVersion?: string;
  readonly ALPNProtocols?: readonly string[] | Uint8Array;
  readonly ALPNCallback?: unknown;
  readonly socket?: Duplex;
}

const CIPHERS = {
  'TLSv1.3': { name: 'TLS_AES_256_GCM_SHA384', standardName: 'TLS_AES_256_GCM_SHA384' },
  'TLSv1.2': { name: 'ECDHE-RSA-AES128-GCM-SHA256', standardName: 'TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256' },
};

export class TLSSocket extends Socket {
  readonly encrypted = true;
  authorized = false;
  authorizationError = null;
  secureConnecting = true;
  alpnProtocol: string | false | null = null;
  servername: string | false | null = null;
  _secureEstablished = false;
  readonly _tlsOptions: TlsOptions;

  constructor(stream?: Duplex, options: TlsOptions = {}) {
    const { highWaterMark, signal, onread, keepAlive, keepAliveInitialDelay } = options;
    const allowHalfOpen = stream ? stream.allowHalfOpen : options.allowHalfOpen;
    super({ allowHalfOpen, highWaterMark, signal, onread, keepAlive, keepAliveInitialDelay });
    if (options.ALPNCallback) host.refuse('the option ALPNCallback of tls', 'Use ALPNProtocols.');
    this._tlsOptions = options;
    if (stream) wrap(this, stream);
    else this.on('connect', () => shakeHands(this));
  }

  override _read(): void {
    if (this._secureEstablished) super._read();
    else this.once('secure', () => super._read());
  }

  override _destroy(error: Error | null, done: Done): void {
    super._destroy(error, done);
    this._parent?.destroy();
  }

  getProtocol(): keyof typeof CIPHERS | null {
    if (this.destroyed) return null;
    return this._tlsOptions.maxVersion === 'TLSv1.2' ? 'TLSv1.2' : 'TLSv1.3';
  }

  getCipher(): object | null {
    const version = this.getProtocol();
    return version && { ...CIPHERS[version], version };
  }

  getPeerCertificate(): object | null {
    if (this.destroyed) return null;
    if (!this._secureEstablished || !expectsCertificate(this)) return {};
    return host.refuse(
      'the certificate of a TLS peer',
      'TLS has no certificates here, so turn off the check that reads it.',
    );
  }

  /** No session is ever offered for reuse. */
  getSession(): undefined {
    return undefined;
  }

  getTLSTicket(): undefined {
    return undefined;
  }

  isSessionReused(): boolean {
    return false;
  }

  setServername(name: string): void {
    checkType('name', name, 'string');
    this.servername = name;
  }

  /** Records have no size here, and the stream is cut at random anyway. */
  setMaxSendFragment(size: number): boolean {
    checkType('size', size, 'number');
    return size >= 512 && size <= 16384;
  }

  /** No peer can renegotiate, since `renegotiate` is refused. */
  disableRenegotiation(): void {}
}

function wrap(socket: TLSSocket, stream: Duplex): void {
  if (typeof stream.on !== 'function') throw wrongType('socket', 'an instance of Duplex', stream, show);
  stream.on('error', (error) => socket.destroy(error));
  // A stream of another kind may close while the socket has yet to give out the last of its bytes.
  stream.on('close', () => (stream.readableEnded && !socket._parent) || socket.destroy());
  if (!(stream instanceof Socket)) {
    attachHandle(socket, new StreamHandle(stream));
    shakeHands(socket);
    return;
  }
  socket._parent = stream;
  socket.connecting = stream.pending;
  if (!stream.pending) takeOver(socket, stream);
  else {
    stream.once('connect', () => {
      socket.connecting = false;
      takeOver(socket, stream);
      socket.emit('connect');
    });
  }
}

/** As in Node, the plain socket hears nothing more of its connection. */
function takeOver(socket: TLSSocket, plain: Socket): void {
  const { local, remote, keepAliveMs, isReferenced } = plain[STATE];
  if (!plain._handle) return;
  socket[STATE].keepAliveMs ||= keepAliveMs;
  socket[STATE].isReferenced &&= isReferenced;
  attachHandle(socket, plain._handle, local, remote);
  plain._handle.setReading(false);
  plain._read = () => {};
  shakeHands(socket, plain.readableLength > 0 ? plain.read() : null);
}

/** `early` is what the plain socket had read ahead. */
function shakeHands(socket: TLSSocket, early: Buffer | null = null): void {
  later(() => {
    if (socket.destroyed) return;
    const { servername, ALPNProtocols } = socket._tlsOptions;
    socket._secureEstablished = true;
    socket.secureConnecting = false;
    socket.authorized = expectsCertificate(socket);
    socket.servername ??= servername || false;
    socket.alpnProtocol = chooseProtocol(ALPNProtocols);
    socket.emit('secure');
    if (early) socket.push(early);
    if (!socket.isPaused()) socket.read(0);
  });
}

function expectsCertificate({ _tlsOptions: { isServer, requestCert } }: TLSSocket): boolean {
  return !isServer || Boolean(requestCert);
}

/** Each end chooses alone, so both take HTTP/1.1 where they can, and otherwise must have only one choice. */
function chooseProtocol(offered: TlsOptions['ALPNProtocols'] = []): string | false {
  const names = offered instanceof Uint8Array ? protocolNames(offered) : (offered ?? []);
  if (names.includes('http/1.1')) return 'http/1.1';
  if (names.length > 1) host.refuse(`a choice among the TLS protocols ${names.join(', ')}`, 'Offer only one.');
  return names[0] ?? false;
}

/** In this form, each name follows a byte that gives its length. */
function protocolNames(bytes: Uint8Array): string[] {
  if (bytes.length === 0) return [];
  const end = 1 + bytes[0]!;
  return [String.fromCharCode(...bytes.subarray(1, end)), ...protocolNames(bytes.subarray(end))];
}

/** Takes `(options)`, or a port, perhaps a host and perhaps options, each with a callback at the end or without. */
export function connect(...values: unknown[]): TLSSocket {
  const [address, callback] = parseAddress<object>(values);
  const more = values.slice(1, 3).find((value) => typeof value === 'object');
  const options: TlsOptions & ConnectOptions = { ...address, ...more, isServer: false };
  const socket = new TLSSocket(options.socket, options);
  socket.on('secure', () => socket.emit('secureConnect'));
  if (callback) socket.once('secureConnect', callback as Callback);
  if (options.socket) return socket;
  if (options.timeout) socket.setTimeout(options.timeout);
  return socket.connect(options);
}

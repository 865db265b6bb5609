/** The `dgram` module. A datagram is an ordinary message of the simulator, and gets every fault that those do. */
import { Buffer } from 'node:buffer';
import { EventEmitter } from 'node:events';
import { bound } from '../runtime/async-context.ts';
import { host } from '../runtime/host.ts';
import type { Callback } from '../runtime/loop.ts';
import type { Binding, Endpoint } from '../runtime/network-host.ts';
import { lookup } from './dns.ts';
import { codedError } from './internal/errors.ts';
import { type AddressInfo, addressInfo, asSeenFrom, checkedPort, isIP, network, systemError } from './net/system.ts';

type Data = string | ArrayBufferView;
type Options = string | { readonly type: string; readonly signal?: AbortSignal };

const BUFFER_BYTES = 212_992;

class Socket extends EventEmitter {
  readonly type: string;
  #binding: Binding | undefined;
  #remote: Endpoint | undefined;
  #isConnecting = false;
  #isClosed = false;
  #isReferenced = true;
  /** The calls that wait for a `bind` to finish. It is undefined unless one is under way. */
  #queue: (() => void)[] | undefined;

  constructor(options: Options, listener?: Callback) {
    super();
    const { type, signal } = typeof options === 'object' ? options : { type: options, signal: undefined };
    if (type !== 'udp4' && type !== 'udp6') {
      throw codedError('ERR_SOCKET_BAD_TYPE', 'Bad socket type specified. Valid types are: udp4, udp6', TypeError);
    }
    this.type = type;
    if (listener) this.on('message', listener);
    signal?.addEventListener('abort', () => this.#isClosed || this.close());
  }

  bind(...values: unknown[]): this {
    this.#checkRunning();
    if (this.#binding || this.#queue) throw codedError('ERR_SOCKET_ALREADY_BOUND', 'Socket is already bound');
    if (typeof values.at(-1) === 'function') this.once('listening', values.pop() as Callback);
    const [first, second] = values;
    const given = (typeof first === 'object' && first ? first : { port: first, address: second }) as Partial<Endpoint>;
    this.#queue = [];
    this.#find(given.address || (this.type === 'udp4' ? '0.0.0.0' : '::'), (error, address) => {
      const queue = this.#queue!;
      this.#queue = undefined;
      const at = { address, port: Number(given.port) || 0 };
      const binding = error ?? network().bind(at, bound(this.#receive.bind(this)));
      if (typeof binding === 'string') this.emit('error', systemError(binding, 'bind', at));
      else if (binding instanceof Error) this.emit('error', binding);
      else {
        this.#binding = binding;
        binding.isReferenced = this.#isReferenced;
        this.emit('listening');
        for (const action of queue) if (!this.#isClosed) action();
      }
    });
    return this;
  }

  connect(port: unknown, ...rest: unknown[]): void {
    const remotePort = checkedPort(port, 'Port', 1);
    if (this.#remote || this.#isConnecting) throw codedError('ERR_SOCKET_DGRAM_IS_CONNECTED', 'Already connected');
    const callback = typeof rest.at(-1) === 'function' ? (rest.pop() as Callback) : undefined;
    this.#isConnecting = true;
    this.#whenBound(rest[0], (error, address) => {
      this.#isConnecting = false;
      if (!error) this.#remote = { address, port: remotePort };
      if (callback && !error) this.once('connect', callback);
      process.nextTick(() => (!error ? this.emit('connect') : callback ? callback(error) : this.emit('error', error)));
    });
  }

  disconnect(): void {
    this.remoteAddress();
    this.#remote = undefined;
  }

  send(data: Data | Data[], ...rest: unknown[]): void {
    const callback = typeof rest.at(-1) === 'function' ? (rest.pop() as Callback) : undefined;
    let bytes = Buffer.concat([data].flat().map(checkedData));
    if (typeof rest[1] === 'number') {
      const [offset, length] = rest.splice(0, 2) as [number, number];
      bytes = bytes.subarray(offset, offset + length);
    }
    if (this.#remote && rest[0]) throw codedError('ERR_SOCKET_DGRAM_IS_CONNECTED', 'Already connected');
    const port = this.#remote?.port ?? checkedPort(rest[0], 'Port', 1);
    this.#whenBound(this.#remote?.address ?? rest[1], (error, address) => {
      const code = error ? undefined : network().sendDatagram(this.#binding!, { address, port }, bytes);
      const failure = code ? systemError(code, 'send', { address, port }) : error;
      if (callback) process.nextTick(callback, ...(failure ? [failure] : [null, bytes.length]));
      else if (error) process.nextTick(() => this.emit('error', error));
    });
  }

  close(callback?: Callback): this {
    if (typeof callback === 'function') this.on('close', callback);
    if (this.#queue?.length) {
      this.#queue.push(() => this.close());
      return this;
    }
    this.#checkRunning();
    this.#isClosed = true;
    this.#binding?.close();
    process.nextTick(() => this.emit('close'));
    return this;
  }

  address(): AddressInfo {
    this.#checkRunning();
    if (!this.#binding) throw systemError('EBADF', 'getsockname');
    return addressInfo(this.#binding);
  }

  remoteAddress(): AddressInfo {
    if (!this.#remote) throw codedError('ERR_SOCKET_DGRAM_NOT_CONNECTED', 'Not connected');
    return addressInfo(this.#remote);
  }

  ref(): this {
    this.#isReferenced = true;
    if (this.#binding) this.#binding.isReferenced = true;
    return this;
  }

  unref(): this {
    this.#isReferenced = false;
    if (this.#binding) this.#binding.isReferenced = false;
    return this;
  }

  #receive(bytes: Uint8Array, source: Endpoint): void {
    const remote = this.#remote;
    if (remote && (remote.port !== source.port || !remote.address.endsWith(source.address))) return;
    this.emit('message', Buffer.from(bytes), {
      ...addressInfo(asSeenFrom(this.#binding!, source)),
      size: bytes.length,
    });
  }

  #whenBound(name: unknown, found: (error: Error | null, address: string) => void): void {
    this.#checkRunning();
    if (!this.#binding && !this.#queue) this.bind();
    const find = (): void => this.#find((name as string) || (this.type === 'udp4' ? '127.0.0.1' : '::1'), found);
    if (this.#queue) this.#queue.push(find);
    else find();
  }

  #find(name: string, found: (error: Error | null, address: string) => void): void {
    const unlessClosed = (error: Error | null, address: string): void => void (this.#isClosed || found(error, address));
    if (isIP(name)) process.nextTick(unlessClosed, null, name);
    else lookup(name, this.type === 'udp4' ? 4 : 6, unlessClosed);
  }

  #checkRunning(): void {
    if (this.#isClosed) throw codedError('ERR_SOCKET_DGRAM_NOT_RUNNING', 'Not running');
  }
}

const same = (value: unknown): unknown => value;
const noMulticast = (): never => host.refuse('UDP multicast', 'Send to each node by its name.');

Object.assign(Socket.prototype, {
  setBroadcast() {},
  setRecvBufferSize() {},
  setSendBufferSize() {},
  setMulticastInterface() {},
  setTTL: same,
  setMulticastTTL: same,
  setMulticastLoopback: same,
  getRecvBufferSize: () => BUFFER_BYTES,
  getSendBufferSize: () => BUFFER_BYTES,
  getSendQueueSize: () => 0,
  getSendQueueCount: () => 0,
  addMembership: noMulticast,
  dropMembership: noMulticast,
  addSourceSpecificMembership: noMulticast,
  dropSourceSpecificMembership: noMulticast,
});

function checkedData(data: Data): Uint8Array {
  if (typeof data === 'string') return Buffer.from(data);
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  throw codedError('ERR_INVALID_ARG_TYPE', 'The "buffer" argument must be a string, Buffer or typed array', TypeError);
}

export const dgramModule = {
  Socket,
  createSocket: (options: Options, listener?: Callback) => new Socket(options, listener),
};

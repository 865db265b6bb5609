/** The `dgram` module. A datagram is an ordinary message of the simulator, and gets every fault that those do. */

import { Buffer } from 'node:buffer';
import { EventEmitter } from 'node:events';
import { bound } from '../runtime/async-context.ts';
import { host } from '../runtime/host.ts';
import type { Callback } from '../runtime/loop.ts';
import type { DatagramBinding, Endpoint } from '../runtime/network-host.ts';
import { unpooled } from './buffer.ts';
import { dnsModule } from './dns.ts';
import { publish } from './internal/channels.ts';
import { codedError, wrongType } from './internal/errors.ts';
import { checkedPort, checkOptional, checkSignal, checkType, show } from './net/checks.ts';
import { type AddressInfo, addressInfo, asSeenFrom, network, systemError } from './net/system.ts';

type Data = string | ArrayBufferView;
type Found = (error: Error | null, address: string) => void;

interface Options {
  readonly type: string;
  readonly signal?: AbortSignal;
  readonly reuseAddr?: boolean;
  readonly ipv6Only?: boolean;
  readonly recvBufferSize?: number;
  readonly sendBufferSize?: number;
  readonly receiveBlockList?: unknown;
  readonly sendBlockList?: unknown;
  readonly lookup?: (name: string, family: number, found: Found) => void;
}

const BUFFER_BYTES = 212_992;
const DATA_TYPES = 'of type string or an instance of Buffer, TypedArray, or DataView';

class Socket extends EventEmitter {
  readonly type: string;
  readonly #options: Options;
  readonly #bufferSizes = { receive: BUFFER_BYTES, send: BUFFER_BYTES };
  #binding: DatagramBinding | undefined;
  #remote: Endpoint | undefined;
  #isConnecting = false;
  #isClosed = false;
  #isReferenced = true;
  /** The calls that wait for a `bind` to finish. It is undefined unless one is under way. */
  #queue: (() => void)[] | undefined;

  constructor(given: Options | string, listener?: Callback) {
    super();
    this.#options = typeof given === 'object' && given ? given : { type: given };
    const { type, signal, lookup, receiveBlockList, sendBlockList } = this.#options;
    checkOptional('lookup', lookup, 'function');
    if (type !== 'udp4' && type !== 'udp6') {
      throw codedError('ERR_SOCKET_BAD_TYPE', 'Bad socket type specified. Valid types are: udp4, udp6', TypeError);
    }
    if (receiveBlockList || sendBlockList) host.refuse('a block list on a UDP socket');
    checkSignal('options.signal', signal);
    this.type = type;
    if (typeof listener === 'function') this.on('message', listener);
    if (signal?.aborted) this.close();
    else signal?.addEventListener('abort', () => this.#isClosed || this.close());
    publish('udp.socket', { socket: this });
  }

  bind(...values: unknown[]): this {
    this.#checkRunning();
    if (this.#binding || this.#queue) throw codedError('ERR_SOCKET_ALREADY_BOUND', 'Socket is already bound');
    if (typeof values.at(-1) === 'function') this.once('listening', values.pop() as Callback);
    const [first, second] = values;
    const given = (typeof first === 'object' && first ? first : { port: first, address: second }) as Partial<Endpoint>;
    if ('fd' in given) host.refuse('a UDP socket on a file descriptor', 'Use a port.');
    this.#queue = [];
    this.#find(given.address || (this.type === 'udp4' ? '0.0.0.0' : '::'), (error, address) => {
      const queue = this.#queue!;
      this.#queue = undefined;
      const { reuseAddr, ipv6Only, recvBufferSize, sendBufferSize } = this.#options;
      const at = { address, port: Number(given.port) || 0, reuseAddr, ipv6Only };
      const binding = error ?? network().bind(at, bound(this.#receive.bind(this)));
      if (typeof binding === 'string') this.emit('error', systemError(binding, 'bind', at));
      else if (binding instanceof Error) this.emit('error', binding);
      else {
        this.#binding = binding;
        binding.isReferenced = this.#isReferenced;
        if (recvBufferSize) this.setRecvBufferSize(recvBufferSize);
        if (sendBufferSize) this.setSendBufferSize(sendBufferSize);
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
      if (!error) {
        this.#remote = { address, port: remotePort };
        const refused = bound(() => void this.emit('error', systemError('ECONNREFUSED', 'recvmsg')));
        this.#binding!.peer = { ...this.#remote, refused };
      }
      if (callback && !error) this.once('connect', callback);
      process.nextTick(() => (!error ? this.emit('connect') : callback ? callback(error) : this.emit('error', error)));
    });
  }

  disconnect(): void {
    this.remoteAddress();
    this.#remote = this.#binding!.peer = undefined;
  }

  send(data: Data | Data[], ...rest: unknown[]): void {
    const callback = typeof rest.at(-1) === 'function' ? (rest.pop() as Callback) : undefined;
    let bytes = Array.isArray(data) ? checkedList(data) : Buffer.from(checkedData(data));
    if (this.#remote ? typeof rest[1] === 'number' : rest[2] || rest[3]) {
      const [offset, length] = rest.splice(0, 2).map((count) => Number(count) >>> 0) as [number, number];
      if (offset + length > bytes.length) {
        const message = `"${offset > bytes.length ? 'offset' : 'length'}" is outside of buffer bounds`;
        throw codedError('ERR_BUFFER_OUT_OF_BOUNDS', message, RangeError);
      }
      bytes = bytes.subarray(offset, offset + length);
    }
    if (this.#remote && (rest[0] || rest[1])) throw codedError('ERR_SOCKET_DGRAM_IS_CONNECTED', 'Already connected');
    checkOptional('address', rest[1] ?? undefined, 'string');
    const port = this.#remote?.port ?? checkedPort(rest[0], 'Port', 1);
    this.#whenBound(this.#remote?.address ?? rest[1], (error, address) => {
      const code = error ? undefined : network().sendDatagram(this.#binding!, { address, port }, bytes);
      const failure = code ? systemError(code, 'send', { address, port }) : error;
      if (callback) process.nextTick(callback, ...(failure ? [failure] : [null, bytes.length]));
      else if (error) process.nextTick(() => this.emit('error', error));
    });
  }

  sendto(data: Data, offset: number, length: number, port: number, address: string, callback?: Callback): void {
    for (const [name, value] of Object.entries({ offset, length, port })) checkType(name, value, 'number');
    checkType('address', address, 'string');
    this.send(data, offset, length, port, address, callback);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (!this.#isClosed) await new Promise((resolve) => this.close(resolve));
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
    this.#checkBound('getsockname');
    return addressInfo(this.#binding!);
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

  setBroadcast(): void {
    this.#checkBound('setBroadcast');
  }

  /** Every node is one hop away, so any time to live is enough. */
  setTTL(ttl: number): number {
    return this.#checkedTtl('setTTL', ttl, 1);
  }

  setMulticastTTL(ttl: number): number {
    return this.#checkedTtl('setMulticastTTL', ttl, -1);
  }

  setMulticastLoopback(isOn: unknown): unknown {
    this.#checkBound('setMulticastLoopback');
    return isOn;
  }

  setRecvBufferSize(size: number): void {
    this.#bufferSizes.receive = kernelSize(size);
  }

  setSendBufferSize(size: number): void {
    this.#bufferSizes.send = kernelSize(size);
  }

  getRecvBufferSize(): number {
    return this.#bufferSizes.receive;
  }

  getSendBufferSize(): number {
    return this.#bufferSizes.send;
  }

  #checkedTtl(syscall: string, ttl: number, least: number): number {
    checkType('ttl', ttl, 'number');
    if (ttl < least || ttl > 255) throw systemError('EINVAL', syscall);
    this.#checkBound(syscall);
    return ttl;
  }

  #checkBound(syscall: string): void {
    this.#checkRunning();
    if (!this.#binding) throw systemError('EBADF', syscall);
  }

  #receive(bytes: Uint8Array, source: Endpoint): void {
    const remote = this.#remote;
    if (remote && (remote.port !== source.port || !remote.address.endsWith(source.address))) return;
    this.emit('message', unpooled([bytes]), {
      ...addressInfo(asSeenFrom(this.#binding!, source)),
      size: bytes.length,
    });
  }

  #whenBound(name: unknown, found: Found): void {
    this.#checkRunning();
    if (!this.#binding && !this.#queue) this.bind();
    const find = (): void => this.#find((name as string) || (this.type === 'udp4' ? '127.0.0.1' : '::1'), found);
    if (this.#queue) this.#queue.push(find);
    else find();
  }

  #find(name: string, found: Found): void {
    const unlessClosed = (error: Error | null, address: string): void => void (this.#isClosed || found(error, address));
    (this.#options.lookup ?? dnsModule.lookup)(name, this.type === 'udp4' ? 4 : 6, unlessClosed);
  }

  #checkRunning(): void {
    if (this.#isClosed) throw codedError('ERR_SOCKET_DGRAM_NOT_RUNNING', 'Not running');
  }
}

const noMulticast = (): never => host.refuse('UDP multicast', 'Send to each node by its name.');

Object.assign(Socket.prototype, {
  setMulticastInterface: noMulticast,
  getSendQueueSize: () => 0,
  getSendQueueCount: () => 0,
  addMembership: noMulticast,
  dropMembership: noMulticast,
  addSourceSpecificMembership: noMulticast,
  dropSourceSpecificMembership: noMulticast,
});

/** Linux doubles the size that it is asked for, up to a limit. */
function kernelSize(size: number): number {
  if (size >>> 0 === size) return 2 * Math.min(size, BUFFER_BYTES);
  throw codedError('ERR_SOCKET_BAD_BUFFER_SIZE', 'Buffer size must be a positive integer', TypeError);
}

function checkedData(data: Data): Uint8Array {
  if (typeof data === 'string') return Buffer.from(data);
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  throw wrongType('buffer', DATA_TYPES, data, show);
}

function checkedList(list: Data[]): Buffer {
  if (list.every((data) => typeof data === 'string' || ArrayBuffer.isView(data)))
    return Buffer.concat(list.map(checkedData));
  throw wrongType('buffer list arguments', DATA_TYPES, list, show);
}

export const dgramModule = {
  Socket,
  createSocket: (options: Options | string, listener?: Callback) => new Socket(options, listener),
};

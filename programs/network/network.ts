/** A program's network stack, from its start to its node's next one. Traffic to the node itself never leaves it. */
import type { Message } from '../../sim/api/actor.ts';
import type { HostContext, Kernel } from '../../sim/api/host-context.ts';
import type {
  Binding,
  BindOptions,
  ConnectionHandle,
  DatagramBinding,
  Endpoint,
  NetworkHost,
} from '../guest/runtime/network-host.ts';
import type { TimerLists } from '../host/timer-lists.ts';
import { isLoopback, isWildcard, LOOPBACK, type Machine, machinesOf } from './addresses.ts';
import { Connection, type Link } from './connection.ts';
import { CONNECTION_ACCEPTED, FORGOTTEN, typeOfBytes } from './describe.ts';
import { type Datagram, type Packet, packed, type Segment, unpacked } from './packets.ts';
import { Ports } from './ports.ts';
import { wiretapOf } from './wiretap.ts';

const LARGEST_DATAGRAM = 65_507;

type Accept = (connection: ConnectionHandle) => void;
type Receive = (bytes: Uint8Array, from: Endpoint) => void;

export class NetworkStack implements NetworkHost, Kernel {
  readonly hostname: string;
  readonly address: string;
  hasAccepted = false;
  private readonly context: HostContext;
  private readonly timers: Pick<TimerLists, 'uptimeMs' | 'add'>;
  /** The stack of the node's last process, unless it has crashed since. Its connections may still be closing. */
  private readonly earlier: NetworkStack | undefined;
  private readonly machines: readonly Machine[];
  private readonly self: Machine;
  private readonly tcp: Ports<Accept>;
  private readonly udp: Ports<Receive>;
  /** The connections by stream. One that is over stays as null, so that its late segments are ignored. */
  private readonly connections = new Map<string, Connection | null>();
  private readonly unflushed = new Set<Connection>();
  private defer: (callback: () => void) => void = () => {};

  constructor(context: HostContext, timers: Pick<TimerLists, 'uptimeMs' | 'add'>) {
    this.context = context;
    this.timers = timers;
    this.machines = machinesOf(context.cluster);
    this.self = this.machine(context.self);
    this.hostname = this.self.name;
    this.address = this.self.address;
    this.tcp = new Ports(this.address, ++this.self.starts);
    this.udp = new Ports(this.address, this.self.starts);
    this.earlier = context.kernel instanceof NetworkStack ? context.kernel : undefined;
    context.kernel = this;
    this.self.streams = this;
    this.self.hearsRefusals = (port) => this.udp.find({ address: this.address, port })?.peer !== undefined;
    context.beforeSync = () => this.flush();
    for (const { watchers } of this.machines) {
      for (const [stream, watcher] of watchers) if (watcher === this.hostname) watchers.delete(stream);
    }
    // This stands for the probes of keep-alive, which would otherwise fill every run.
    if (this.earlier) return;
    for (const [stream, peer] of this.self.watchers) this.post(peer, { ...FORGOTTEN, stream });
  }

  /** Whether a port or a connection would keep a real process alive. */
  get isBusy(): boolean {
    if (this.tcp.isBusy || this.udp.isBusy) return true;
    for (const connection of this.connections.values()) if (connection?.isBusy) return true;
    return false;
  }

  /** The ports and connections that would keep a real process alive, in words. */
  get holds(): string[] {
    const peers = [...this.connections.values()].flatMap((one) => (one?.isBusy ? one.remote.address : []));
    return [
      ...[...this.tcp.busyPorts, ...this.udp.busyPorts].map((port) => `the open port ${port}`),
      ...[...new Set(peers)].map((address) => `a connection with ${this.nameOf(address)}`),
    ];
  }

  /** Whether the machine has known the stream since it last crashed. */
  has(stream: string): boolean {
    return this.ownerOf(stream) !== undefined;
  }

  attach(defer: (callback: () => void) => void): void {
    this.defer = defer;
  }

  resolve(name: string): string | undefined {
    const wanted = name.toLowerCase().replace(/\.$/, '');
    if (wanted === 'localhost') return LOOPBACK;
    const exact = this.machines.find((machine) => machine.name === name);
    return (exact ?? this.machines.find((machine) => machine.name.toLowerCase() === wanted))?.address;
  }

  nameOf(address: string): string | undefined {
    return isLoopback(address) ? 'localhost' : this.machines.find((machine) => machine.address === address)?.name;
  }

  listen(at: BindOptions, accept: Accept): Binding | string {
    return this.tcp.bind(at, accept);
  }

  bind(at: BindOptions, receive: Receive): DatagramBinding | string {
    return this.udp.bind(at, receive);
  }

  connect(to: Endpoint, from: Partial<Endpoint> = {}): ConnectionHandle | string {
    const own = from.address && !isWildcard(from.address) ? from.address : undefined;
    const obstacle = (own || from.port) && this.tcp.obstacleTo({ address: own ?? '0.0.0.0', port: from.port ?? 0 });
    if (obstacle) return obstacle;
    const route = this.routeTo(to);
    if (!route) return 'EHOSTUNREACH';
    const { peer, remote, source } = route;
    if (!peer.hasSockets) return 'ECONNREFUSED';
    if (own && isLoopback(own) && peer !== this.self) return 'EINVAL';
    const local = { address: own ?? source, port: from.port || this.tcp.choose() };
    const stream = `${this.hostname}.${this.self.starts}.${this.connections.size + 1}`;
    if (peer !== this.self) {
      const request = { host: peer.name, port: to.port, fromPort: local.port };
      this.post(peer.name, { type: 'connect', kind: 'connect', stream, ...request });
      return this.open(stream, stream, peer, local, remote, true);
    }
    const accepted = `${stream} accepted`;
    this.defer(() => this.accept(accepted, stream, peer, remote, local));
    return this.open(stream, accepted, peer, local, remote, true);
  }

  sendDatagram(from: Endpoint, to: Endpoint, data: Uint8Array): string | undefined {
    if (data.length > LARGEST_DATAGRAM) return 'EMSGSIZE';
    if (!this.context.survivesKill()) return undefined;
    const route = this.routeTo(to);
    if (!route) return undefined;
    const bytes = packed(data);
    const source = { address: route.source, port: from.port };
    if (!route.peer.hasSockets) {
      if (this.udp.find(source)?.peer) this.defer(() => this.refused(source, route.remote));
    } else if (route.peer === this.self) {
      this.defer(() => {
        const binding = this.udp.find(route.remote);
        if (binding) binding.handler(unpacked(bytes), source);
        else this.refused(source, route.remote);
      });
    } else if (isLoopback(from.address)) return 'EINVAL';
    else {
      const type = typeOfBytes(bytes, 'datagram');
      this.post(route.peer.name, { type, kind: 'datagram', port: to.port, fromPort: from.port, bytes });
    }
    return undefined;
  }

  /** Takes a message from another node. It must run within a turn of the program. */
  receive(packet: Packet, from: string): void {
    const peer = this.machine(from);
    if (!peer.hasSockets) return;
    if ('stream' in packet && packet.kind !== 'connect') {
      const owner = this.ownerOf(packet.stream) ?? this;
      owner.take(packet, peer);
      if (owner !== this) owner.flush();
      return;
    }
    const local = { address: this.address, port: packet.port! };
    const remote = { address: peer.address, port: packet.fromPort! };
    if ('stream' in packet) this.accept(packet.stream, packet.stream, peer, local, remote);
    else this.takeDatagram(packet, peer, local, remote);
  }

  /** Whether the machine at the other end of a connection has crashed since it was made. */
  isAbandoned(connection: ConnectionHandle): boolean {
    const peer = this.machines.find(({ address }) => address === connection.remote.address)!;
    // A machine whose process has ended closes the connection itself, after what was written to it.
    return this.context.cluster.find(peer.name)?.kernel === undefined || !peer.streams.has(this.streamOf(connection));
  }

  /** The name of a connection that is not yet over. */
  streamOf(connection: ConnectionHandle): string {
    return [...this.connections].find(([, one]) => one === connection)?.[0] ?? '';
  }

  answer(segment: Message, from: string): void {
    this.receive(segment as Packet, from);
    this.flush();
  }

  /** Sends what the program has written. Each step must end with this. */
  flush(): void {
    for (const connection of this.unflushed) {
      this.unflushed.delete(connection);
      connection.flush();
    }
  }

  /** The program has ended, so the kernel closes what it held. */
  closeAll(): void {
    this.defer = () => {};
    this.tcp.clear();
    this.udp.clear();
    for (const connection of this.connections.values()) connection?.close();
    this.flush();
  }

  private ownerOf(stream: string): NetworkStack | undefined {
    let stack: NetworkStack | undefined = this;
    while (stack && !stack.connections.has(stream)) stack = stack.earlier;
    return stack;
  }

  private takeDatagram({ kind, bytes }: Datagram, peer: Machine, local: Endpoint, remote: Endpoint): void {
    const binding = this.udp.find(local);
    if (kind === 'unreachable') this.refused(local, remote);
    else if (binding) binding.handler(unpacked(bytes), remote);
    else if (peer.hearsRefusals(remote.port)) {
      const ports = { port: remote.port, fromPort: local.port };
      this.post(peer.name, { type: 'port unreachable', kind: 'unreachable', ...ports, bytes: '' });
    }
  }

  private refused(local: Endpoint, remote: Endpoint): void {
    const peer = this.udp.find(local)?.peer;
    if (peer?.port === remote.port && this.routeTo(peer)?.remote.address === remote.address) peer.refused();
  }

  private take(segment: Segment, peer: Machine): void {
    const { stream, kind } = segment;
    const connection = this.connections.get(stream);
    if (connection) connection.receive(segment);
    else if (connection === undefined && kind !== 'reset' && kind !== 'forgotten') {
      this.connections.set(stream, null);
      this.post(peer.name, { type: 'connection reset', kind: 'reset', stream });
    }
  }

  private accept(stream: string, peerStream: string, peer: Machine, local: Endpoint, remote: Endpoint): void {
    const accept = this.tcp.find(local)?.handler;
    if (accept) {
      this.hasAccepted = true;
      this.transmit(peer, { type: CONNECTION_ACCEPTED, kind: 'accept', stream: peerStream });
      accept(this.open(stream, peerStream, peer, local, remote, false));
    } else {
      this.connections.set(stream, null);
      this.transmit(peer, { type: 'connection refused', kind: 'reset', stream: peerStream });
    }
  }

  /** The two ends know a connection by different names only if both are on this node. */
  private open(
    stream: string,
    peerStream: string,
    peer: Machine,
    local: Endpoint,
    remote: Endpoint,
    isConnecting: boolean,
  ): Connection {
    const isLocal = peer === this.self;
    const link: Link = {
      send: (segment) => this.transmit(peer, { ...segment, stream: peerStream }),
      announce: (bytes) => {
        const { cluster } = this.context;
        if (cluster.isTracing) wiretapOf(cluster).write(stream, this.hostname, bytes);
      },
      beforeWrite: () => this.context.survivesKill(),
      flushSoon: () => (isLocal ? this.defer(() => connection.flush()) : void this.unflushed.add(connection)),
      release: () => this.connections.set(stream, null),
      watchPeer: (isWatching) => {
        if (!isWatching || isLocal) peer.watchers.delete(stream);
        else if (peer.streams.has(stream)) peer.watchers.set(stream, this.hostname);
        else this.defer(() => this.take({ ...FORGOTTEN, stream }, peer));
      },
      defer: (callback) => this.defer(callback),
      random: (bound) => (isLocal ? 0 : this.context.random(bound)),
      uptimeMs: () => this.timers.uptimeMs,
      setTimer: (delayMs, callback) => this.timers.add(delayMs, callback, 'socket'),
    };
    const connection = new Connection(link, local, remote, isConnecting);
    this.connections.set(stream, connection);
    return connection;
  }

  private transmit(peer: Machine, segment: Segment): void {
    if (peer === this.self) this.defer(() => this.take(segment, peer));
    else this.post(peer.name, segment);
  }

  private post(to: string, packet: Packet): void {
    this.context.send(to, packet);
  }

  private routeTo({ address: given, port }: Endpoint): { peer: Machine; remote: Endpoint; source: string } | undefined {
    const address = given === '::' ? '::1' : isWildcard(given) ? LOOPBACK : given.replace(/^::ffff:(?=\d+\.)/i, '');
    const remote = { address, port };
    if (isLoopback(address)) return { peer: this.self, remote, source: address === '::1' ? address : LOOPBACK };
    const peer = this.machines.find((machine) => machine.address === address);
    return peer && { peer, remote, source: this.address };
  }

  private machine(name: string): Machine {
    return this.machines.find((machine) => machine.name === name)!;
  }
}

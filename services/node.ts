/** The node of a service, from its start to a crash. It joins the simulated network to the server's sessions. */
import type { ConnectionHandle } from '../programs/guest/runtime/network-host.ts';
import { NetworkStack } from '../programs/network/network.ts';
import type { Packet } from '../programs/network/packets.ts';
import type { HostContext } from '../sim/api/host-context.ts';
import { RUNTIME_TIMER } from '../sim/api/hosting.ts';
import type { NodeClock } from './clock.ts';
import type { Client, Service, Session } from './service.ts';

const SERVER_TIMER = 'timeout';
const PROBE_TIMER = 'keep-alive';

/** What outlasts a node's crashes. */
export interface Machine {
  readonly clock: NodeClock;
  readonly service: Service;
}

export class ServiceNode {
  private readonly context: HostContext;
  private readonly clock: NodeClock;
  private readonly service: Service;
  private readonly network: NetworkStack;
  private readonly deadClientMs: number;
  private readonly sessions = new Map<ConnectionHandle, Session>();
  private readonly deferred: (() => void)[] = [];
  /** The uptime for which the server's timer is set. */
  private armedMs = Infinity;
  private isProbing = false;

  constructor(context: HostContext, { clock, service }: Machine, port: number, deadClientMs: number) {
    this.context = context;
    this.clock = clock;
    this.service = service;
    this.deadClientMs = deadClientMs;
    // The network needs timers only for a socket's own keep-alive, which is never turned on here.
    this.network = new NetworkStack(context, { uptimeMs: 0, add: () => () => {} });
    this.network.attach((callback) => this.deferred.push(callback));
    this.network.listen({ address: '::', port }, (connection) => this.accept(connection));
  }

  get isBusy(): boolean {
    return this.service.isBusy;
  }

  receive(packet: Packet, from: string): void {
    this.clock.advance(this.context);
    this.network.receive(packet, from);
    this.finishStep();
  }

  fire(name: string): void {
    this.clock.advance(this.context, name === SERVER_TIMER ? this.armedMs : 0);
    if (name === SERVER_TIMER) this.armedMs = Infinity;
    else {
      this.isProbing = false;
      this.dropAbandoned();
    }
    this.finishStep();
  }

  private accept(connection: ConnectionHandle): void {
    const sending = sendingTo(connection, () => this.sessions.delete(connection));
    const session = this.service.open({ ...this.namesOf(connection), ...sending });
    this.sessions.set(connection, session);
    connection.events = {
      connected() {},
      data: (bytes) => session.receive(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)),
      ended: () => this.drop(connection),
      failed: () => this.drop(connection),
    };
    connection.setReading(true);
  }

  private namesOf(connection: ConnectionHandle): Pick<Client, 'name' | 'stream'> {
    return { name: this.network.nameOf(connection.remote.address)!, stream: this.network.streamOf(connection) };
  }

  private dropAbandoned(): void {
    for (const connection of this.sessions.keys()) {
      if (!this.network.isAbandoned(connection)) continue;
      const { name, stream } = this.namesOf(connection);
      this.context.trace({ event: 'note', text: `finds that ${name} is gone`, streams: [stream] });
      this.drop(connection);
    }
  }

  private drop(connection: ConnectionHandle): void {
    // What the client sent before it closed is still answered.
    this.runServer();
    this.sessions.get(connection)?.close();
    if (this.sessions.delete(connection)) connection.close();
  }

  private runServer(): void {
    for (const told of this.service.run()) this.context.trace({ event: 'note', ...told });
  }

  private finishStep(): void {
    const { context, deferred } = this;
    do {
      while (deferred.length > 0) deferred.shift()!();
      this.runServer();
    } while (deferred.length > 0);
    this.network.flush();
    const { wakeAtMs } = this.service;
    if (wakeAtMs !== this.armedMs) {
      const delayMs = Math.max(1, Math.ceil(wakeAtMs - this.clock.uptimeMs));
      if (wakeAtMs === Infinity) context.cancelTimer(SERVER_TIMER);
      else context.setTimer(SERVER_TIMER, delayMs, delayMs, RUNTIME_TIMER);
      this.armedMs = wakeAtMs;
    }
    if (this.isProbing || this.sessions.size === 0) return;
    context.setTimer(PROBE_TIMER, this.deadClientMs, this.deadClientMs, RUNTIME_TIMER);
    this.isProbing = true;
  }
}

function sendingTo(connection: ConnectionHandle, onEnd: () => void): Pick<Client, 'send' | 'end'> {
  let [isFull, isEnding] = [false, false];
  const onRoom = (): void => {
    isFull = false;
    if (isEnding) connection.close();
  };
  return {
    send(bytes) {
      isFull = connection.write([bytes], onRoom) === false;
    },
    end() {
      isEnding = true;
      onEnd();
      if (!isFull) connection.close();
    },
  };
}

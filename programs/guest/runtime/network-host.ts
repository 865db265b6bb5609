/** What the network's modules ask of the simulator. An error is given by its code, such as `ECONNRESET`. */

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

/** Each event is called in a turn of its own. */
export interface ConnectionEvents {
  connected(): void;
  data(bytes: Uint8Array): void;
  /** The size of the program's own buffer, if it reads into one. */
  capacity?(): number | undefined;
  ended(): void;
  failed(code: string): void;
}

/** Something that keeps the process alive while it waits for traffic, unless the program has called `unref`. */
export interface Referable {
  isReferenced: boolean;
}

/** One end of a TCP connection. */
export interface ConnectionHandle extends Referable {
  readonly local: Endpoint;
  readonly remote: Endpoint;
  events: ConnectionEvents | undefined;
  /** How much of the unfinished write is still in the program's own buffers. */
  readonly waitingBytes: number;
  /**
   * Returns an error, or whether the bytes fitted the send buffer. If they did not, the rest is read from `parts` as room
   * is made, and `done` is called after that.
   */
  write(parts: readonly Uint8Array[], done: (code?: string) => void): boolean | string;
  setReading(isReading: boolean): void;
  /** An `idleMs` of 0 turns keep-alive off. */
  setKeepAlive(idleMs: number): void;
  shutdown(): void;
  close(): void;
  reset(): void;
}

/** A port that the program holds. */
export interface Binding extends Endpoint, Referable {
  close(): void;
}

export interface DatagramBinding extends Binding {
  /** A connected socket hears of a datagram that found no port at its peer. */
  peer?: (Endpoint & { refused(): void }) | undefined;
}

export interface BindOptions extends Endpoint {
  readonly ipv6Only?: boolean | undefined;
  /** Sockets that all ask for this may share a port. */
  readonly reuseAddr?: boolean | undefined;
}

export interface NetworkHost {
  readonly hostname: string;
  readonly address: string;
  /** The program's event loop runs `defer`'s callbacks later, each in a turn of its own. */
  attach(defer: (callback: () => void) => void): void;
  resolve(name: string): string | undefined;
  nameOf(address: string): string | undefined;
  listen(at: BindOptions, accept: (connection: ConnectionHandle) => void): Binding | string;
  connect(to: Endpoint, from?: Partial<Endpoint>): ConnectionHandle | string;
  bind(at: BindOptions, receive: (bytes: Uint8Array, from: Endpoint) => void): DatagramBinding | string;
  /** Returns an error, if there is one. */
  sendDatagram(from: Endpoint, to: Endpoint, bytes: Uint8Array): string | undefined;
}

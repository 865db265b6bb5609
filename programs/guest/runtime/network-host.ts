/** What the network's modules ask of the simulator. An error is given by its code, such as `ECONNRESET`. */

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

/** Each event is called in a turn of its own. */
export interface ConnectionEvents {
  connected(): void;
  data(bytes: Uint8Array): void;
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
  /** Returns an error, or whether the bytes fitted the send buffer. If they did not, `done` is called once they do. */
  write(bytes: Uint8Array, done: (code?: string) => void): boolean | string;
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

export interface NetworkHost {
  readonly hostname: string;
  readonly address: string;
  /** The program's event loop runs `defer`'s callbacks later, each in a turn of its own. */
  attach(defer: (callback: () => void) => void): void;
  resolve(name: string): string | undefined;
  nameOf(address: string): string | undefined;
  listen(at: Endpoint, accept: (connection: ConnectionHandle) => void): Binding | string;
  connect(to: Endpoint, localPort?: number): ConnectionHandle | string;
  bind(at: Endpoint, receive: (bytes: Uint8Array, from: Endpoint) => void): Binding | string;
  /** Returns an error, if there is one. */
  sendDatagram(from: Endpoint, to: Endpoint, bytes: Uint8Array): string | undefined;
}

/** Lets a socket use any duplex stream as its connection. */
import type { Duplex } from 'node:stream';
import type { ConnectionEvents } from '../../runtime/network-host.ts';
import type { Handle } from '../net/attach.ts';

export class StreamHandle implements Handle {
  events: ConnectionEvents | undefined = undefined;
  isReferenced = true;
  readonly waitingBytes = 0;
  /** Node's name for the stream under a TLS socket's handle. */
  readonly _parentWrap: Duplex;

  constructor(stream: Duplex) {
    this._parentWrap = stream;
    stream.pause();
    stream.on('data', (chunk: Uint8Array) => this.events?.data(chunk));
    stream.on('end', () => this.events?.ended());
  }

  write(parts: readonly Uint8Array[], done: (code?: string) => void): boolean {
    this._parentWrap.write(Buffer.concat(parts), (error) => done(error ? 'EPIPE' : undefined));
    return false;
  }

  setReading(isReading: boolean): void {
    if (isReading) this._parentWrap.resume();
    else this._parentWrap.pause();
  }

  /** A stream has no probes to send. */
  setKeepAlive(): void {}

  shutdown(): void {
    this._parentWrap.end();
  }

  close(): void {
    this.events = undefined;
    this._parentWrap.destroy();
  }

  reset(): void {
    this.close();
  }
}

/** One end of a TCP connection, as the kernel keeps it. The simulator sees to order and retransmission. */
import type { ConnectionEvents, ConnectionHandle, Endpoint } from '../guest/runtime/network-host.ts';
import { CONNECTION_CLOSED, typeOfBytes } from './describe.ts';
import { packed, type Segment, unpacked } from './packets.ts';

/** Linux starts a connection with a receive buffer of this size. */
const WINDOW_BYTES = 128 * 1024;
const SEND_BUFFER_BYTES = 128 * 1024;
/** Node reads at most this much at a time. */
const READ_BYTES = 64 * 1024;
/** One in this many segments is cut in two. */
const SEGMENTS_PER_CUT = 5;
/** Node has the kernel give up after ten unanswered probes, a second apart. */
const PROBING_MS = 10_000;

/** What a connection needs of its node. */
export interface Link {
  send(segment: Omit<Segment, 'stream'>): void;
  /** Shows the trace all the bytes that the next segments will carry. */
  announce(bytes: string): void;
  /** Gives a kill its chance to strike, which closes the connection. */
  beforeWrite(): void;
  /** Has `flush` called before the step ends. */
  flushSoon(): void;
  /** Forgets a connection that is over, so that anything more that comes for it is ignored. */
  release(): void;
  /** Asks to be told if the peer restarts. */
  watchPeer(isWatching: boolean): void;
  defer(callback: () => void): void;
  random(bound: number): number;
  uptimeMs(): number;
  setTimer(delayMs: number, callback: () => void): () => void;
}

export class Connection implements ConnectionHandle {
  readonly local: Endpoint;
  readonly remote: Endpoint;
  events: ConnectionEvents | undefined = undefined;
  isReferenced = true;
  private readonly link: Link;
  private isConnecting: boolean;
  private isClosed = false;
  private isReleased = false;
  private error: string | undefined = undefined;

  private unsent = '';
  /** What did not fit the send buffer stays in the program's memory, where the program can still change it. */
  private waiting: { readonly bytes: Uint8Array; taken: number }[] = [];
  private sentBytes = 0;
  private sendLimit = WINDOW_BYTES;
  private writing: 'open' | 'ending' | 'ended' = 'open';
  private onRoom: ((code?: string) => void) | undefined = undefined;

  private unread = '';
  private readBytes = 0;
  private reading: 'open' | 'ending' | 'ended' = 'open';
  private isReading = false;
  private isReadPlanned = false;
  private owesWindow = false;

  private keepAliveMs = 0;
  private heardMs: number;
  private cancelProbe: (() => void) | undefined = undefined;

  constructor(link: Link, local: Endpoint, remote: Endpoint, isConnecting: boolean) {
    this.link = link;
    this.local = local;
    this.remote = remote;
    this.isConnecting = isConnecting;
    this.heardMs = link.uptimeMs();
  }

  /** As in libuv, a connect or a write that is under way counts even after `unref`, and an idle socket only if it reads. */
  get isBusy(): boolean {
    if (this.isClosed) return false;
    return (
      this.isConnecting ||
      this.onRoom !== undefined ||
      (this.isReferenced && this.isReading && this.reading !== 'ended')
    );
  }

  get waitingBytes(): number {
    return this.waiting.reduce((sum, { bytes, taken }) => sum + bytes.length - taken, 0);
  }

  write(parts: readonly Uint8Array[], done: (code?: string) => void): boolean | string {
    this.link.beforeWrite();
    if (this.isClosed) return 'EBADF';
    if (this.error || this.writing !== 'open') return this.error ?? 'EPIPE';
    for (const bytes of parts) this.waiting.push({ bytes, taken: 0 });
    this.link.flushSoon();
    if (this.fillSendBuffer()) return true;
    this.onRoom = done;
    return false;
  }

  setReading(isReading: boolean): void {
    this.isReading = isReading;
    this.readSoon();
  }

  setKeepAlive(idleMs: number): void {
    this.keepAliveMs = idleMs;
    if (!this.isReleased && !this.isConnecting) this.link.watchPeer(idleMs > 0);
  }

  shutdown(): void {
    if (this.writing !== 'open') return;
    this.writing = 'ending';
    this.link.flushSoon();
  }

  /** Closes this end. What was written still goes out, but unread bytes cause a reset, as on Linux. */
  close(): void {
    if (this.unread !== '') this.reset();
    this.isClosed = true;
    this.events = undefined;
    this.setKeepAlive(0);
    this.cancelProbe?.();
    this.finishWrite('ECANCELED');
    this.shutdown();
    this.releaseIfOver();
  }

  reset(): void {
    if (this.isReleased) return;
    this.flush();
    this.link.send({ type: 'connection reset', kind: 'reset' });
    this.release();
  }

  /** Sends what the window allows. Writes that have gathered go as one, which may be cut anywhere. */
  flush(): void {
    if (this.isReleased) return;
    let bytes = this.unsent.slice(0, this.sendLimit - this.sentBytes);
    this.unsent = this.unsent.slice(bytes.length);
    this.sentBytes += bytes.length;
    const ends = this.writing === 'ending' && this.unsent === '';
    if (bytes === '' && !ends) return;
    this.link.announce(bytes);
    let type = typeOfBytes(bytes, 'data');
    for (let cut = this.drawCut(bytes, ends); cut > 0; cut = this.drawCut(bytes, ends)) {
      this.link.send({ type, kind: 'data', bytes: bytes.slice(0, cut) });
      [type, bytes] = ['more data', bytes.slice(cut)];
    }
    this.link.send({
      ...(bytes === '' ? { type: CONNECTION_CLOSED, kind: 'data' } : { type, kind: 'data', bytes }),
      ...(ends ? { ends } : this.sentBytes === this.sendLimit && { fills: true }),
    });
    if (ends) this.writing = 'ended';
    this.releaseIfOver();
  }

  receive(segment: Segment): void {
    if (segment.kind === 'forgotten') {
      this.probeLater();
      return;
    }
    this.heardMs = this.link.uptimeMs();
    if (segment.kind === 'accept') {
      this.isConnecting = false;
      this.setKeepAlive(this.keepAliveMs);
      this.events?.connected();
    } else if (segment.kind === 'data') this.take(segment);
    else if (segment.kind === 'window') {
      this.sendLimit = segment.limit!;
      this.link.flushSoon();
      if (this.fillSendBuffer()) this.finishWrite();
    } else {
      if (segment.kind === 'broken') this.link.send({ type: 'connection reset', kind: 'reset' });
      this.fail(this.isConnecting && segment.kind === 'reset' ? 'ECONNREFUSED' : 'ECONNRESET');
    }
  }

  /** Draws where to cut a segment, or 0 to leave it whole. The end of the stream counts as one more byte. */
  private drawCut(bytes: string, ends: boolean): number {
    const places = bytes.length - (ends ? 0 : 1);
    if (places < 1) return 0;
    const cut = this.link.random(places * SEGMENTS_PER_CUT + 1);
    return cut <= places ? cut : 0;
  }

  private take({ bytes = '', ends, fills }: Segment): void {
    if (this.isClosed && bytes !== '') {
      this.reset();
      return;
    }
    this.unread += bytes;
    if (ends) this.reading = 'ending';
    if (fills) this.owesWindow = true;
    this.read();
    this.releaseIfOver();
  }

  private fail(code: string): void {
    // Once the peer has ended its half, only a write finds out.
    this.error = this.reading === 'open' ? code : 'EPIPE';
    this.release();
    if (this.isConnecting) this.events?.failed(code);
    else if (this.onRoom) this.finishWrite(this.error);
    else this.read();
  }

  /** Hands the program one thing: bytes, the end, or an error. */
  private read(): void {
    const events = this.isReading ? this.events : undefined;
    const capacity = events?.capacity?.() ?? READ_BYTES;
    const bytes = events ? this.unread.slice(0, capacity) : '';
    this.unread = this.unread.slice(bytes.length);
    this.readBytes += bytes.length;
    if (this.owesWindow && this.unread.length < WINDOW_BYTES && !this.isReleased) {
      this.owesWindow = false;
      this.link.send({ type: 'window opens', kind: 'window', limit: this.readBytes + WINDOW_BYTES });
    }
    if (!events || this.reading === 'ended') return;
    if (bytes !== '') {
      const isHungUp = this.error !== undefined && bytes.length < capacity;
      this.readSoon();
      events.data(unpacked(bytes));
      // After a short read from a socket that has hung up, libuv reports the end, and never asks for the error.
      if (isHungUp && this.isReading) this.reading = 'ending';
    } else if (this.reading === 'ending') {
      this.reading = 'ended';
      events.ended();
    } else if (this.error) {
      this.reading = 'ended';
      events.failed(this.error);
    }
  }

  private readSoon(): void {
    const hasNews = this.unread !== '' || this.reading === 'ending' || (this.reading === 'open' && this.error);
    if (!hasNews || !this.isReading || this.isReadPlanned) return;
    this.isReadPlanned = true;
    this.link.defer(() => {
      this.isReadPlanned = false;
      this.read();
    });
  }

  /** The peer has restarted. The next probe finds that out, unless all probes have already gone unanswered. */
  private probeLater(): void {
    this.cancelProbe?.();
    if (this.keepAliveMs === 0) return;
    const waitMs = this.heardMs + this.keepAliveMs - this.link.uptimeMs();
    if (waitMs <= 0) this.fail(waitMs <= -PROBING_MS ? 'ETIMEDOUT' : 'ECONNRESET');
    else this.cancelProbe = this.link.setTimer(waitMs, () => this.probeLater());
  }

  /** Copies as much of what waits as there is room for. Returns whether that was all of it. */
  private fillSendBuffer(): boolean {
    const size = this.sendLimit - this.sentBytes + SEND_BUFFER_BYTES;
    this.waiting = this.waiting.filter((part) => {
      const end = Math.min(part.bytes.length, part.taken + size - this.unsent.length);
      if (end > part.taken) this.unsent += packed(part.bytes, part.taken, end);
      part.taken = end;
      return end < part.bytes.length;
    });
    return this.waiting.length === 0;
  }

  private finishWrite(code?: string): void {
    const { onRoom } = this;
    this.onRoom = undefined;
    this.waiting = [];
    if (onRoom) this.link.defer(() => onRoom(code));
    this.readSoon();
  }

  private releaseIfOver(): void {
    if (this.isClosed && this.writing === 'ended' && this.reading !== 'open') this.release();
  }

  private release(): void {
    if (this.isReleased) return;
    this.isReleased = true;
    this.cancelProbe?.();
    this.link.watchPeer(false);
    this.link.release();
  }
}

/** The messages that carry a program's traffic. Bytes travel as Latin-1 text, which is plain data. */

export const SEGMENT_KINDS = ['connect', 'accept', 'data', 'window', 'reset', 'broken', 'forgotten'] as const;

export interface Segment {
  readonly type: string;
  /** The connection's name, which is never used again, even after a restart. */
  readonly stream: string;
  /**
   * `broken` says that the network has lost the connection. `forgotten` says that a restarted node would answer a
   * keep-alive probe with a reset.
   */
  readonly kind: (typeof SEGMENT_KINDS)[number];
  readonly bytes?: string;
  /** The sender will write no more. */
  readonly ends?: true;
  /** The sender has used up its window, and waits to hear of a new one. */
  readonly fills?: true;
  /** How many bytes may be sent in all. */
  readonly limit?: number;
  /** Only a `connect` has these. */
  readonly host?: string;
  readonly port?: number;
  readonly fromPort?: number;
}

export interface Datagram {
  readonly type: string;
  /** `unreachable` is the kernel's answer to a datagram for a port that nobody has bound. */
  readonly kind: 'datagram' | 'unreachable';
  readonly port: number;
  readonly fromPort: number;
  readonly bytes: string;
}

export type Packet = Segment | Datagram;

export function packed(bytes: Uint8Array, start = 0, end = bytes.byteLength): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start).toString('latin1');
}

/** The result shares no memory, so that a program cannot see another's bytes through Node's pool. */
export function unpacked(text: string): Uint8Array {
  const bytes = Buffer.alloc(text.length);
  bytes.write(text, 'latin1');
  return bytes;
}

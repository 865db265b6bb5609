/** What a socket keeps to itself. */
import type { AddressInfo } from './system.ts';

/** The option `onread`: the program is given bytes in a buffer of its own, and not through the stream. */
export interface OwnReads {
  readonly buffer: Uint8Array | (() => Uint8Array);
  callback(count: number, buffer: Uint8Array): unknown;
}

export interface State {
  /** A count that rises with each `connect` and `destroy`, so that a late answer to an earlier one is ignored. */
  attempt: number;
  local?: AddressInfo;
  remote?: AddressInfo;
  keepAliveMs: number;
  idleTimer?: NodeJS.Timeout;
  bytesHanded: number;
  /** How much of a write was waiting when that was last looked at. */
  waitingBytes: number;
  isReferenced: boolean;
  /** Whether `data` is being emitted straight from the connection, with none of the program's code below it. */
  isDelivering: boolean;
  resets?: boolean;
  onread?: OwnReads;
  readBuffer?: Uint8Array;
}

export const STATE = Symbol('socket');

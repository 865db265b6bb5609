/** A decoder turns the bytes of a wire protocol into messages for stories and reports. It never changes a run. */
import type { Json } from '../../history/plain-data.ts';

/** One message of a wire protocol, which a story shows as `name(fields) body`. */
export interface Decoded<Bytes = Uint8Array> {
  /** How many bytes it takes up. */
  readonly length: number;
  /** Such as `PUBLISH`. A message with no name, fields or body is shown by its bytes. */
  readonly name?: string;
  readonly fields?: Readonly<Record<string, Json>>;
  /** Bytes are shown as JSON or text if they are that. */
  readonly body?: Json | Bytes;
  /** What a report shows above the body in place of the name and fields. It may have several lines. */
  readonly head?: string;
  /** It only prepares for other messages, as a login does. A story tells it only if it is late or has some effect. */
  readonly isRoutine?: boolean;
}

/** Decodes the message at the start of `bytes`, a Buffer, or returns undefined if more of it is still to come. */
export type Reader<Bytes = Uint8Array> = (bytes: Bytes, isFromClient: boolean) => Decoded<Bytes> | undefined;

/**
 * Returns a reader for a connection that speaks its protocol, and otherwise undefined. `first` is the first write on
 * the connection, and `port` is the server's. Each datagram counts as a connection of its own.
 */
export type Decoder<Bytes = Uint8Array> = (connection: {
  readonly port: number;
  readonly first: Bytes;
}) => Reader<Bytes> | undefined;

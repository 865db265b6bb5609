/**
 * What an actor that hosts a program needs in order to give it sockets. A message of such an actor that has a `stream`
 * is a segment. The segments of one stream on one link arrive in order and once. They wait out a partition or the
 * receiver's crash, as retransmitted ones would. To drop one is to break its connection: the segments behind it are
 * lost too, and a `BROKEN` segment takes their place.
 */

export interface Sockets {
  /** What a story says of a message, unless the protocol describes it. */
  describe(message: object): string | undefined;
}

export const BROKEN = { type: 'connection reset', kind: 'broken' } as const;

/** A node's attachment to the network. It outlasts the node's crashes. */
export interface Attachment {
  /** Is the same object for all nodes of one run. */
  readonly run: object;
  /** All the nodes. */
  readonly hosts: readonly { readonly id: string; readonly hasSockets: boolean }[];
  /** Sends what the running handler has gathered, so that a crash can fall between that and a sync. */
  beforeSync?: () => void;
}

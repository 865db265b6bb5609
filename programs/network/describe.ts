/** Gives a program's traffic its types, by which schedules and the nemesis know it. wiretap.ts words it for stories. */
import type { Sockets } from '../../sim/api/hosting.ts';
import { REQUEST_LINE, STATUS_LINE } from './decoders/http.ts';
import { type Packet, SEGMENT_KINDS, type Segment } from './packets.ts';
import { wiretapOf } from './wiretap.ts';

/** Only the start of a write is searched. */
const HEAD_LENGTH = 400;
const NAMED_JSON = /"(?:type|kind|method|cmd|command|op)":\s*"([A-Za-z][A-Za-z_. -]{0,30})"/;
const COMMAND = /^([A-Z][A-Z_]{2,15})[ \r\n]/;

export const SOCKETS: Sockets = {
  streamOf: (message) => (message as { stream?: string }).stream,
  describe: (message, sender, run) => wiretapOf(run).describe(message as Packet, sender),
};

/** The type of the answer to a request for a connection. Schedules store it. */
export const CONNECTION_ACCEPTED = 'connection accepted';
/** The type of a segment that only ends its sender's half of a connection. */
export const CONNECTION_CLOSED = 'connection closed';

/** What a restarted node sends in place of its answer to a probe of keep-alive. */
export const FORGOTTEN = { type: 'keep-alive failure', kind: 'forgotten' } as const;

/** The port that a message asks for, if it is a program's request for a connection. */
export function requestedPort(payload: unknown): number | undefined {
  const { type, kind, fromPort, port } = Object(payload) as Partial<Segment>;
  return type === 'connect' && kind === 'connect' && fromPort !== undefined ? port : undefined;
}

/** The connection of which a message is a segment, if it is a program's. */
export function streamOf(payload: unknown): string | undefined {
  const { stream, kind } = Object(payload) as Partial<Segment>;
  return SEGMENT_KINDS.some((one) => one === kind) && typeof stream === 'string' ? stream : undefined;
}

/** The type of a message that starts with `bytes`. It leaves out ids, so that a protocol has few types. */
export function typeOfBytes(bytes: string, otherwise: string): string {
  const head = bytes.slice(0, HEAD_LENGTH);
  const request = REQUEST_LINE.exec(head);
  if (request) return `${request[1]} ${/^\/[A-Za-z_.-]*(?=[/?]|$)/.exec(request[2]!)?.[0] ?? '/'}`;
  return (STATUS_LINE.exec(head) ?? NAMED_JSON.exec(head) ?? COMMAND.exec(head))?.[1]?.trim() ?? otherwise;
}

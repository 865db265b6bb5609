/** Maelstrom's messages and error codes, as its doc/protocol.md defines them. */
import { isRecord, type Json, show } from '../history/plain-data.ts';
import { programError } from '../programs/host/errors.ts';
import type { Message } from '../sim/api/actor.ts';
import { anything, faultOfFields, integer, optional } from './schema.ts';

export type Body = Readonly<Record<string, Json | undefined>>;

/** A line of standard input or output. */
export interface Line {
  readonly src: string;
  readonly dest: string;
  readonly body: Body;
}

/** A line on the simulated network. */
export interface Packet {
  readonly type: string;
  /** Present if the sender wrote another name than its own, as one that forwards a client's request does. */
  readonly src?: string;
  readonly body: Body;
}

export const ERROR = { notSupported: 10, keyDoesNotExist: 20, preconditionFailed: 22 } as const;

/** The codes which promise that an operation did not happen. Every other code leaves that open. */
const DEFINITE_CODES: readonly unknown[] = [1, 10, 11, 12, 14, 20, 21, 22, 30];

export function isDefinite(code: unknown): boolean {
  return DEFINITE_CODES.includes(code);
}

const ENVELOPE = { src: anything, dest: anything, body: anything, id: optional(integer) };

export function parseLine(text: string): Line {
  let line: unknown;
  try {
    line = JSON.parse(text);
  } catch {
    throw programError(
      `printed ${show(text)}, which is not JSON. Standard output is for messages: log with console.error`,
    );
  }
  if (isRecord(line) && typeof line.src === 'string' && typeof line.dest === 'string' && isRecord(line.body)) {
    const fault = faultOfFields(ENVELOPE, line);
    if (fault) throw programError(`printed a malformed message: ${fault}. It was ${show(line, 200)}`);
    return line as unknown as Line;
  }
  throw programError(
    `printed ${show(line, 200)}, but a message needs the strings "src" and "dest", and an object "body"`,
  );
}

export function packetOf({ src, body }: Pick<Line, 'src' | 'body'>, sender: string): Packet {
  const type = typeof body.type === 'string' && body.type !== '' ? body.type : 'untyped';
  return src === sender ? { type, body } : { type, src, body };
}

/** Such as `read_ok value=3`. The numbers that only pair requests with replies are left out. */
export function describePacket(message: Message): string {
  const { type, body } = message as Packet;
  const fields = Object.entries(body).filter(([name]) => !['type', 'msg_id', 'in_reply_to'].includes(name));
  return [type, ...fields.map(([name, value]) => `${name}=${show(value, 40)}`)].join(' ');
}

/** Maelstrom's messages and error codes, as its doc/protocol.md defines them. */
import { isRecord, type Json, show } from '../history/plain-data.ts';
import { programError } from '../programs/host/errors.ts';
import type { Message } from '../sim/api/actor.ts';
import { anything, findFieldError, integer, optional } from './schema.ts';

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
  /** The name that the sender wrote, if that is not its own, as when it forwards a client's request. */
  readonly src?: string;
  readonly body: Body;
}

export const ERROR = { keyDoesNotExist: 20, preconditionFailed: 22 } as const;

/** The codes which promise that an operation did not happen. Every other code leaves that open. */
const DEFINITE_CODES: readonly unknown[] = [1, 10, 11, 12, 14, 20, 21, 22, 30];

export function isDefinite(code: unknown): boolean {
  return DEFINITE_CODES.includes(code);
}

/** The `error` of the history's line that an error reply ends. Saved runs hold this text. */
export function errorText({ code, text }: Body): string {
  return `error ${show(code)}${typeof text === 'string' ? `: ${text}` : ''}`;
}

/** Whether `errorText` made this `error` from a reply with that code. */
export function hasErrorCode(error: unknown, code: number): boolean {
  return String(error).split(':', 1)[0] === errorText({ code });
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
    const error = findFieldError(ENVELOPE, line);
    if (error) throw programError(`printed a malformed message: ${error}. It was ${show(line, 200)}`);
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

/** Describes a packet, as in `read_ok value=3`. The numbers that only pair requests with replies are left out. */
export function describePacket(message: Message): string {
  const { type, body } = message as Packet;
  const fields = Object.entries(body).filter(([name]) => !['type', 'msg_id', 'in_reply_to'].includes(name));
  return [type, ...fields.map(([name, value]) => `${name}=${show(value, 40)}`)].join(' ');
}

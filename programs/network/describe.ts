/** Names a program's traffic by what it looks like: HTTP, JSON, other text, or bytes. */
import type { Sockets } from '../../sim/api/hosting.ts';
import type { Packet, Segment } from './packets.ts';

const PREVIEW_LENGTH = 60;
const PREVIEW_BYTES = 12;
/** Only the start of a write is searched. */
const HEAD_LENGTH = 400;
const REQUEST = /^([A-Z]{3,10}) (\S+) HTTP\/1\.[01]\r\n/;
const RESPONSE = /^HTTP\/1\.[01] (\d{3}[ -~]*)\r\n/;
const NAMED_JSON = /"(?:type|kind|method|cmd|command|op)":\s*"([A-Za-z][A-Za-z_. -]{0,30})"/;
const COMMAND = /^([A-Z][A-Z_]{2,15})[ \r\n]/;

export const SOCKETS: Sockets = {
  streamOf: (message) => (message as { stream?: string }).stream,
  describe: (message) => describe(message as Packet),
};

/** The type of the answer to a request for a connection. Schedules store it. */
export const CONNECTION_ACCEPTED = 'connection accepted';

/** The port that a message asks for, if it is a program's request for a connection. */
export function requestedPort(payload: unknown): number | undefined {
  const { type, kind, fromPort, port } = Object(payload) as Partial<Segment>;
  return type === 'connect' && kind === 'connect' && fromPort !== undefined ? port : undefined;
}

/** The type of a message that starts with `bytes`. It leaves out ids, so that a protocol has few types. */
export function typeOfBytes(bytes: string, otherwise: string): string {
  const head = bytes.slice(0, HEAD_LENGTH);
  const request = REQUEST.exec(head);
  if (request) return `${request[1]} ${/^\/[A-Za-z_.-]*(?=[/?]|$)/.exec(request[2]!)?.[0] ?? '/'}`;
  return (RESPONSE.exec(head) ?? NAMED_JSON.exec(head) ?? COMMAND.exec(head))?.[1]?.trim() ?? otherwise;
}

function describe(packet: Packet): string | undefined {
  if (packet.kind === 'connect') return `connects to ${packet.host}:${packet.port}`;
  if (packet.kind === 'datagram') return preview(packet.bytes);
  if (packet.kind === 'broken') return 'connection reset by the network';
  if (!packet.bytes) return packet.type;
  return `${describeBytes(packet.bytes, packet.type)}${'ends' in packet ? ', and closes' : ''}`;
}

function describeBytes(bytes: string, type: string): string {
  const request = REQUEST.exec(bytes);
  const line = request ? `${request[1]} ${shortened(request[2]!)}` : RESPONSE.exec(bytes)?.[1]?.trim();
  if (line === undefined) return type === 'more data' ? `…${preview(bytes)}` : preview(bytes);
  const headEnd = bytes.indexOf('\r\n\r\n');
  if (headEnd < 0) return `${line} (in part)`;
  const body = bytes.slice(headEnd + 4);
  const isChunked = /^transfer-encoding: *chunked/im.test(bytes.slice(0, headEnd));
  const content = isChunked ? body.replace(/(^|\r\n)[\da-f]+\r\n(\r\n$)?/gi, '').replace(/\r\n$/, '') : body;
  return content === '' ? line : `${line} ${preview(content)}`;
}

function preview(bytes: string): string {
  const head = Buffer.from(bytes.slice(0, HEAD_LENGTH), 'latin1');
  const text = new TextDecoder().decode(head, { stream: true });
  if (text !== '' && !/[^\P{C}\r\n\t]|\ufffd/u.test(text)) {
    return shortened((text.trimEnd() || text).replace(/[\r\n\t]/g, (space) => JSON.stringify(space).slice(1, -1)));
  }
  const hex = [...head.subarray(0, PREVIEW_BYTES)].map((byte) => ` ${byte.toString(16).padStart(2, '0')}`).join('');
  const size = `${bytes.length} ${bytes.length === 1 ? 'byte' : 'bytes'}`;
  return `${size}${hex && ':'}${hex}${bytes.length > PREVIEW_BYTES ? ' …' : ''}`;
}

function shortened(text: string): string {
  const characters = [...text];
  return characters.length > PREVIEW_LENGTH ? `${characters.slice(0, PREVIEW_LENGTH).join('')}…` : text;
}

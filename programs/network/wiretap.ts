/**
 * Describes a run's packets for its trace. Each write is decoded whole, before it is cut into segments, and a segment is
 * then described by the messages that end in it. A run without a trace has no wiretap.
 */
import { causeOf, InputError } from '../../history/input-error.ts';
import { isRecord, type Json, show, toJson } from '../../history/plain-data.ts';
import type { Decoded, Decoder, Reader } from '../../sim/api/decoder.ts';
import type { DecodedRun } from '../../sim/api/hosting.ts';
import type { Description, Part } from '../../sim/recording/description.ts';
import { binaryText, fullText, jsonOf, textOf } from '../host/content.ts';
import { builtInDecoders } from './decoders/index.ts';
import { readPlain } from './decoders/plain.ts';
import { withoutMiddle } from './decoders/words.ts';
import type { Datagram, Packet, Segment } from './packets.ts';

const LONGEST_NAME = 420;
const LONGEST_PIECE_NAME = 48;
const TAIL_BYTES = 16;
/** Many protocols put a short code or length before their JSON. */
const PREFIXED_JSON = /^([^[{]{0,16})(.*)$/s;

/** A decoded message, and how many bytes its sender had written by its end. */
interface Placed {
  readonly end: number;
  readonly decoded: Decoded<Buffer>;
}

/** What one end of a connection has written. */
class Direction {
  undecoded: Buffer = Buffer.alloc(0);
  decodedBytes = 0;
  sentBytes = 0;
  readonly unsent: Placed[] = [];
}

class Conversation {
  readonly client = new Direction();
  readonly server = new Direction();
  private readonly port: number;
  private readonly decoders: readonly Decoder<Buffer>[];
  private reader: Reader<Buffer> | undefined;

  constructor(port: number, decoders: readonly Decoder<Buffer>[]) {
    this.port = port;
    this.decoders = decoders;
  }

  write(from: Direction, bytes: string): void {
    from.undecoded = Buffer.concat([from.undecoded, Buffer.from(bytes, 'latin1')]);
    while (from.undecoded.length > 0) {
      const decoded = this.read(from.undecoded, from === this.client);
      if (!decoded) return;
      from.undecoded = from.undecoded.subarray(decoded.length);
      from.decodedBytes += decoded.length;
      from.unsent.push({ end: from.decodedBytes, decoded });
    }
  }

  /** Describes `bytes`, which are the next that `from` sends. */
  take(from: Direction, bytes: string): Description {
    from.sentBytes += bytes.length;
    const count = from.unsent.findIndex(({ end }) => end > from.sentBytes);
    const ended = from.unsent.splice(0, count < 0 ? Infinity : count);
    const isPartial = ended.length === 0 || ended.at(-1)!.end < from.sentBytes;
    const news = ended.filter(({ decoded }) => !decoded.isRoutine);
    const isRoutine = news.length === 0 && (!isPartial || from.unsent[0]?.decoded.isRoutine);
    const marks = { ...(isPartial && { isPartial }), ...(isRoutine && { isRoutine }) };
    if (ended.length === 0) {
      const [name, piece] = [from.unsent[0]?.decoded.name, Buffer.from(bytes, 'latin1')];
      const text = `part of ${name && /[a-z]/i.test(name) ? withoutMiddle(name, LONGEST_PIECE_NAME) : 'a message'} (${pieceText(piece)})`;
      return { text, detail: fullText(piece), ...marks };
    }
    const parts = (news.length > 0 ? news : ended.slice(0, 1))
      .map(({ decoded }) => partOf(decoded))
      .filter((part) => Object.keys(part).length > 0);
    const detail = ended.flatMap(({ decoded }) => detailOf(decoded) || []).join('\n\n');
    return { parts, detail, ...marks };
  }

  /** A decoder that fails says so in the story, and the rest of the connection is read without it. */
  private read(bytes: Buffer, isFromClient: boolean): Decoded<Buffer> | undefined {
    try {
      this.reader ??= this.chooseReader(bytes);
      const decoded = this.reader(bytes, isFromClient);
      if (!decoded || (Number.isInteger(decoded.length) && decoded.length > 0 && decoded.length <= bytes.length)) {
        const isBlank = decoded && !decoded.name && !decoded.fields && decoded.body === undefined;
        return isBlank ? { ...decoded, body: bytes.subarray(0, decoded.length) } : decoded;
      }
      throw new InputError(`it gave the length ${decoded.length} for ${bytes.length} bytes`);
    } catch (error) {
      this.reader = readPlain;
      return { length: bytes.length, name: `(the decoder failed: ${causeOf(error)}${placeText(error)})`, body: bytes };
    }
  }

  private chooseReader(first: Buffer): Reader<Buffer> {
    for (const decoder of this.decoders) {
      const reader = decoder({ port: this.port, first });
      if (typeof reader === 'function') return reader;
      if (reader) throw new InputError(`it gave ${show(reader)}, where a function was expected`);
    }
    return readPlain;
  }
}

export class Wiretap {
  private readonly decoders: readonly Decoder<Buffer>[];
  private readonly streams = new Map<string, { readonly client: string; readonly conversation: Conversation }>();

  constructor(own: readonly Decoder[]) {
    this.decoders = [...(own as readonly Decoder<Buffer>[]), ...builtInDecoders()];
  }

  /** Takes all that `sender` is about to send on a stream. */
  write(stream: string, sender: string, bytes: string): void {
    const end = this.endOf(stream, sender);
    end?.conversation.write(end.from, bytes);
  }

  describe(packet: Packet, sender: string): Description {
    if (!('stream' in packet)) return this.describeDatagram(packet);
    if (packet.kind === 'broken') return { text: 'connection reset by the network' };
    if (packet.kind !== 'connect') return this.describeSegment(packet, sender);
    this.streams.set(packet.stream, { client: sender, conversation: new Conversation(packet.port!, this.decoders) });
    return { text: `connects to ${packet.host}:${packet.port}` };
  }

  private describeSegment({ stream, bytes, ends, type }: Segment, sender: string): Description {
    const end = this.endOf(stream, sender);
    if (!bytes || !end) return { text: type };
    const description = end.conversation.take(end.from, bytes);
    if (!ends) return description;
    return description.parts
      ? { ...description, text: 'EOF', isRoutine: undefined }
      : { text: `${description.text} + EOF` };
  }

  private describeDatagram({ bytes, port, type }: Datagram): Description {
    if (bytes === '') return { text: type };
    const conversation = new Conversation(port, this.decoders);
    conversation.write(conversation.client, bytes);
    return conversation.take(conversation.client, bytes);
  }

  private endOf(stream: string, sender: string): { conversation: Conversation; from: Direction } | undefined {
    const { client, conversation } = this.streams.get(stream) ?? {};
    return conversation && { conversation, from: sender === client ? conversation.client : conversation.server };
  }
}

const wiretaps = new WeakMap<DecodedRun, Wiretap>();

export function wiretapOf(run: DecodedRun): Wiretap {
  if (!wiretaps.has(run)) wiretaps.set(run, new Wiretap(run.layout.system.decoders ?? []));
  return wiretaps.get(run)!;
}

function placeText(error: unknown): string {
  const place =
    error instanceof InputError ? undefined : /([^/\\(]+:\d+):\d+\)?$/m.exec(String(Object(error).stack))?.[1];
  return place ? `, at ${place}` : '';
}

/** Where a piece ends is what matters, since a program may mishandle a cut inside a length or a character. */
function pieceText(piece: Buffer): string {
  const tail = piece.toString('latin1', Math.max(0, piece.length - TAIL_BYTES));
  if (!/^[ -~\r\n]{2}/.test(tail)) return binaryText(piece);
  const hexEscape = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `up to '${tail
    .replaceAll('\r', '\\r')
    .replaceAll('\n', '\\n')
    .replace(/[^ -~]/g, hexEscape)}'`;
}

function partOf({ name, fields, body }: Decoded<Buffer>): Part {
  const content = ArrayBuffer.isView(body) ? contentOf(body) : body === undefined ? {} : { body: toJson(body) };
  const whole = [name, content.name].filter(Boolean).join(' ');
  return {
    ...content,
    ...(whole && { name: whole.slice(0, LONGEST_NAME) }),
    ...(isRecord(fields) && Object.keys(fields).length > 0 && { fields: toJson(fields) as Record<string, Json> }),
  };
}

function contentOf(bytes: Uint8Array): Part {
  if (bytes.length === 0) return {};
  const text = textOf(bytes);
  if (text === undefined) return { binary: binaryText(bytes) };
  if (Number.isFinite(Number(text)) && String(Number(text)) === text) return { body: Number(text) };
  const [, prefix = '', rest = ''] = PREFIXED_JSON.exec(text) ?? [];
  const body = jsonOf(rest);
  return body === undefined ? { body: text } : { ...(prefix.trim() && { name: prefix.trim() }), body };
}

function detailOf({ name, fields, body, head }: Decoded<Buffer>): string {
  const lines = Object.entries(fields ?? {}).map(([field, value]) => `${field}: ${JSON.stringify(toJson(value))}`);
  const content = ArrayBuffer.isView(body) ? fullText(body) : body === undefined ? '' : JSON.stringify(toJson(body));
  return [head ?? [name ?? [], lines].flat().join('\n'), content].filter(Boolean).join('\n\n');
}

/** Decodes the frames of a WebSocket (RFC 6455), unmasked, and inflated if they were compressed (RFC 7692). */
import { constants, inflateRawSync } from 'node:zlib';
import type { Decoded, Reader } from '../../../sim/api/decoder.ts';

const [CONTINUATION, CLOSE] = [0, 8];
const CONTROL_FRAMES: Readonly<Record<number, string>> = { 8: 'close', 9: 'ping', 10: 'pong' };
const [FINAL, COMPRESSED, MASKED] = [0x80, 0x40, 0x80];
const DEFLATE_TAIL = Buffer.from([0, 0, 0xff, 0xff]);
const DEFLATE_WINDOW = 32 * 1024;

/** What one side has sent so far. */
interface Side {
  fragments: Buffer[];
  isCompressed: boolean;
  /** A compressed message may refer to the messages before it. */
  window: Buffer;
}

export function webSocketReader(): Reader<Buffer> {
  const [client, server] = [0, 1].map((): Side => ({ fragments: [], isCompressed: false, window: Buffer.alloc(0) }));
  return (bytes, isFromClient) => readFrame(bytes, isFromClient ? client! : server!);
}

function readFrame(bytes: Buffer, side: Side): Decoded<Buffer> | undefined {
  const frame = unmasked(bytes);
  if (!frame) return undefined;
  const { length, payload } = frame;
  const opcode = bytes[0]! & 0x0f;
  if (opcode === CLOSE && payload.length >= 2) {
    return { length, name: `close frame ${payload.readUInt16BE()}`, body: payload.subarray(2) };
  }
  if (opcode >= CLOSE) return { length, name: `${CONTROL_FRAMES[opcode] ?? 'control'} frame`, body: payload };
  if (opcode !== CONTINUATION) side.isCompressed = (bytes[0]! & COMPRESSED) !== 0;
  side.fragments.push(payload);
  if (!(bytes[0]! & FINAL)) return { length, name: 'a fragment' };
  const message = Buffer.concat(side.fragments.splice(0));
  const body = side.isCompressed ? inflated(message, side) : message;
  return body.length > 0 ? { length, body } : { length, name: 'an empty frame' };
}

function unmasked(bytes: Buffer): { length: number; payload: Buffer } | undefined {
  if (bytes.length < 2) return undefined;
  const short = bytes[1]! & 0x7f;
  const maskAt = short === 127 ? 10 : short === 126 ? 4 : 2;
  if (bytes.length < maskAt) return undefined;
  const size = short === 127 ? Number(bytes.readBigUInt64BE(2)) : short === 126 ? bytes.readUInt16BE(2) : short;
  const start = maskAt + (bytes[1]! & MASKED ? 4 : 0);
  if (bytes.length < start + size) return undefined;
  const payload = Buffer.from(bytes.subarray(start, start + size));
  if (start > maskAt) for (let at = 0; at < size; at++) payload[at]! ^= bytes[maskAt + (at % 4)]!;
  return { length: start + size, payload };
}

function inflated(message: Buffer, side: Side): Buffer {
  const options = { finishFlush: constants.Z_SYNC_FLUSH, ...(side.window.length > 0 && { dictionary: side.window }) };
  const body = inflateRawSync(Buffer.concat([message, DEFLATE_TAIL]), options);
  side.window = Buffer.concat([side.window, body]).subarray(-DEFLATE_WINDOW);
  return body;
}

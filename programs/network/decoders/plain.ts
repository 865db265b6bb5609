/** Reads traffic of no known protocol. It finds lines, and JSON behind a prefix such as a length. */
import type { Decoded } from '../../../sim/api/decoder.ts';
import { jsonOf, textOf } from '../../host/content.ts';

const LONGEST_PREFIX = 16;
const [NEWLINE, QUOTE, BACKSLASH] = [0x0a, 0x22, 0x5c];
const OPENING = Buffer.from('{[');
const CLOSING = Buffer.from('}]');

export function readPlain(bytes: Buffer): Decoded<Buffer> {
  const line = bytes.subarray(0, bytes.indexOf(NEWLINE) + 1 || bytes.length);
  const text = textOf(line);
  const body = text === undefined ? undefined : jsonOf(text);
  if (body !== undefined) return { length: line.length, body };
  return framedJson(bytes) ?? { length: bytes.length, body: bytes };
}

function framedJson(bytes: Buffer): Decoded<Buffer> | undefined {
  for (let start = 0; start < Math.min(LONGEST_PREFIX, bytes.length); start++) {
    const end = OPENING.includes(bytes[start]!) ? closingOf(bytes, start) : undefined;
    const body = end === undefined ? undefined : jsonOf(bytes.toString('utf8', start, end));
    if (body === undefined) continue;
    const name = textOf(bytes.subarray(0, start))?.trim();
    return { length: end! + Number(bytes[end!] === NEWLINE), name, body };
  }
  return undefined;
}

/** The position after the bracket that closes the one at `start`. */
function closingOf(bytes: Buffer, start: number): number | undefined {
  let [depth, isInString] = [0, false];
  for (let at = start; at < bytes.length; at++) {
    const byte = bytes[at]!;
    if (byte === QUOTE) isInString = !isInString;
    else if (isInString) at += Number(byte === BACKSLASH);
    else if (OPENING.includes(byte)) depth++;
    else if (CLOSING.includes(byte) && --depth === 0) return at + 1;
  }
  return undefined;
}

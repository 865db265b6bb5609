/** What bytes hold, for a story or a report: JSON, other text, or binary data. */
import type { Json } from '../../history/plain-data.ts';
import { counted } from '../../history/words.ts';

/** Of longer data, a trace keeps only so much in readable form. */
const MOST_BYTES = 16 * 1024;
const PREVIEW_LENGTH = 48;
const LONGEST_DATA = 90;
const HEX_A_LINE = 16;
/** Fewer printable characters in a row than this are taken to be binary data by chance. */
const WORDS = /([ -~]{4,})/;

/** The bytes as text, unless they are binary. */
export function textOf(bytes: Uint8Array): string | undefined {
  const text = new TextDecoder().decode(bytes.subarray(0, MOST_BYTES), { stream: true });
  if (text === '' || /[^\P{C}\r\n\t]|\ufffd/u.test(text)) return undefined;
  return bytes.length > MOST_BYTES ? `${text}…` : text;
}

/** The object or list that `text` is the JSON of, if it is that. */
export function jsonOf(text: string): Json | undefined {
  if (!/^\s*[[{]/.test(text)) return undefined;
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

/** Binary data in few characters, with any words in it: `16 bytes: 10 0e 00 04 "MQTT" 04 …`. */
export function binaryText(bytes: Uint8Array): string {
  const pieces = latin1(bytes.subarray(0, PREVIEW_LENGTH))
    .split(WORDS)
    .flatMap((piece, at) => (at % 2 === 1 ? JSON.stringify(piece) : hexOf(Buffer.from(piece, 'latin1'))));
  let text = `${counted(bytes.length, 'byte')}:`;
  for (const piece of pieces) {
    if (text.length > PREVIEW_LENGTH) return `${text} …`;
    text += ` ${piece}`;
  }
  return bytes.length > PREVIEW_LENGTH ? `${text} …` : text;
}

/** Data in few words: `"abc"` if it is short text, or else its size and how it starts. */
export function dataText(data: Uint8Array): string {
  const text = textOf(data);
  if (text === undefined) return binaryText(data);
  const line = JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"');
  const quote = line.includes('"') ? "'" : '"';
  if (line.length <= LONGEST_DATA) return quote + line + quote;
  return `${quote}${line.slice(0, LONGEST_DATA)}…${quote} (${counted(data.length, 'byte')})`;
}

/** Data in full: its text, or else lines of hex beside their printable characters. */
export function fullText(bytes: Uint8Array): string {
  const text = textOf(bytes);
  if (text !== undefined) return text;
  const lines: string[] = [];
  const shown = Math.min(bytes.length, MOST_BYTES / HEX_A_LINE);
  for (let at = 0; at < shown; at += HEX_A_LINE) {
    const line = bytes.subarray(at, at + HEX_A_LINE);
    lines.push(
      `${hexOf(line)
        .join(' ')
        .padEnd(3 * HEX_A_LINE)} ${latin1(line).replace(/[^ -~]/g, '.')}`,
    );
  }
  return [...lines, ...(shown < bytes.length ? ['…'] : [])].join('\n');
}

function latin1(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes);
}

function hexOf(bytes: Uint8Array): string[] {
  return [...bytes].map((byte) => byte.toString(16).padStart(2, '0'));
}

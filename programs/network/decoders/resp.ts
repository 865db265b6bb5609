/** Parses RESP 2 and 3, the wire format of Redis. */

export interface Resp {
  /** The first byte, which gives the type, such as `$` for a string or `*` for a list. */
  readonly type: string;
  /** A map's keys and values alternate in its list. */
  readonly value: Buffer | readonly Resp[] | null;
  /** The position after it. */
  readonly end: number;
}

const SIZED = '$=!';
const LISTS = '*~>';
const MAPS = '%|';

/** The value that begins at `start`, or undefined if more of it is still to come. */
export function parseResp(bytes: Buffer, start = 0): Resp | undefined {
  const lineEnd = bytes.indexOf('\r\n', start);
  if (lineEnd < 0) return undefined;
  const type = String.fromCharCode(bytes[start]!);
  const line = bytes.subarray(start + 1, lineEnd);
  let end = lineEnd + 2;
  if (!(SIZED + LISTS + MAPS).includes(type)) return { type, value: type === '_' ? null : line, end };
  const size = Number(line.toString('latin1'));
  if (!(size >= 0)) return { type, value: null, end };
  if (SIZED.includes(type)) {
    return end + size + 2 <= bytes.length
      ? { type, value: bytes.subarray(end, end + size), end: end + size + 2 }
      : undefined;
  }
  const items: Resp[] = [];
  while (items.length < (MAPS.includes(type) ? 2 * size : size)) {
    const item = parseResp(bytes, end);
    if (!item) return undefined;
    items.push(item);
    end = item.end;
  }
  return { type, value: items, end };
}

/** The words of the command at the start of `bytes`, which a client may send as a list or as one line. */
export function parseCommand(bytes: Buffer): { readonly words: readonly Buffer[]; readonly end: number } | undefined {
  if (bytes[0] !== '*'.charCodeAt(0)) {
    const end = bytes.indexOf('\n') + 1;
    const words = bytes.toString('latin1', 0, end).match(/\S+/g) ?? [];
    return end > 0 ? { words: words.map((word) => Buffer.from(word, 'latin1')), end } : undefined;
  }
  const list = parseResp(bytes);
  const items: readonly Resp[] = Array.isArray(list?.value) ? list.value : [];
  return list && { words: items.flatMap(({ value }) => (Buffer.isBuffer(value) ? [value] : [])), end: list.end };
}

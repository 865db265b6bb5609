/** Splits Postgres's wire protocol (version 3) into messages, and reads their fields. */

/** A message after the startup: a letter, a length and the fields. */
export interface Message {
  readonly type: string;
  readonly fields: Fields;
}

/** Reads the fields of one message, in order. */
export class Fields {
  private readonly bytes: Buffer;
  private at = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  take(length = this.bytes.length - this.at): Buffer {
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  int16(): number {
    return this.take(2).readUInt16BE();
  }

  int32(): number {
    return this.take(4).readInt32BE();
  }

  /** Text that ends in a zero byte. */
  string(): string {
    const end = this.bytes.indexOf(0, this.at);
    const text = this.take(end < 0 ? undefined : end - this.at).toString();
    this.at++;
    return text;
  }

  /** A parameter or a column of a row. */
  value(): Buffer | null {
    const length = this.int32();
    return length < 0 ? null : this.take(length);
  }

  /** A count, and then so many items. */
  list<Item>(read: () => Item): Item[] {
    return Array.from({ length: this.int16() }, read);
  }

  /** The strings up to an empty one. */
  strings(): string[] {
    const strings: string[] = [];
    for (let next = this.string(); next !== ''; next = this.string()) strings.push(next);
    return strings;
  }
}

/**
 * The messages at the start of `bytes` that belong together, or undefined if the last of them is not yet whole.
 * `continues` says whether a message of the type `next` belongs with one of the type `last`.
 */
export function groupOf(
  bytes: Buffer,
  continues: (last: string, next: string) => boolean,
): { readonly messages: readonly Message[]; readonly length: number } | undefined {
  const messages: Message[] = [];
  let length = 0;
  while (length < bytes.length) {
    const type = String.fromCharCode(bytes[length]!);
    if (length > 0 && !continues(messages.at(-1)!.type, type)) break;
    const end = length + 5 > bytes.length ? Infinity : length + 1 + Math.max(4, bytes.readUInt32BE(length + 1));
    if (end > bytes.length) return undefined;
    messages.push({ type, fields: new Fields(bytes.subarray(length + 5, end)) });
    length = end;
  }
  return { messages, length };
}

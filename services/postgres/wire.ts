/** The few messages of Postgres's protocol that Squall reads or writes itself. */

export const PROTOCOL_3 = 196_608;
export const [CANCEL_REQUEST, SSL_REQUEST, GSS_REQUEST] = [80_877_102, 80_877_103, 80_877_104];

export function startupMessage(version: number, parameters: ReadonlyMap<string, string>): Buffer {
  const body = Buffer.from(`${[...parameters].flat().join('\0')}\0\0`, 'latin1');
  return Buffer.concat([integer(body.length + 8), integer(version), body]);
}

export function parametersOf(startup: Buffer): Map<string, string> {
  const pairs = startup.toString('latin1', 8).matchAll(/([^\0]+)\0([^\0]*)\0/g);
  return new Map([...pairs].map(([, name, value]) => [name!, value!]));
}

export function queryMessage(sql: string): Buffer {
  return Buffer.concat([Buffer.from('Q'), integer(Buffer.byteLength(sql) + 5), Buffer.from(`${sql}\0`)]);
}

/** Splits a stream into the messages that follow the startup, each a letter and a body. */
export class Messages {
  private rest: Buffer = Buffer.alloc(0);

  add(bytes: Buffer): { readonly type: string; readonly body: Buffer }[] {
    const messages = [];
    let rest = this.rest.length > 0 ? Buffer.concat([this.rest, bytes]) : bytes;
    while (rest.length >= 5 && rest.length > rest.readUInt32BE(1)) {
      const end = 1 + Math.max(4, rest.readUInt32BE(1));
      messages.push({ type: String.fromCharCode(rest[0]!), body: rest.subarray(5, end) });
      rest = rest.subarray(end);
    }
    this.rest = rest;
    return messages;
  }
}

function integer(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

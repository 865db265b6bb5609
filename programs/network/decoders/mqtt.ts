/** Decodes the packets of MQTT 3.1 to 5, as far as their ids, topics and payloads. */
import type { Decoded, Decoder } from '../../../sim/api/decoder.ts';

const PACKETS = (
  'RESERVED CONNECT CONNACK PUBLISH PUBACK PUBREC PUBREL PUBCOMP SUBSCRIBE SUBACK UNSUBSCRIBE UNSUBACK PINGREQ ' +
  'PINGRESP DISCONNECT AUTH'
).split(' ');
const CONNECT = 0x10;

export const mqtt: Decoder<Buffer> = ({ first }) => {
  const opening = first[0] === CONNECT ? variableLength(first, 1) : undefined;
  const name = opening && first.toString('latin1', opening.end + 2, opening.end + 6);
  if (name !== 'MQTT' && name !== 'MQIs') return undefined;
  const session = { version: 4 };
  return (bytes) => {
    const size = variableLength(bytes, 1);
    if (!size || bytes.length < size.end + size.value) return undefined;
    const [length, name] = [size.end + size.value, PACKETS[bytes[0]! >> 4]!];
    return { length, name, ...contentsOf(name, bytes[0]!, new Packet(bytes.subarray(size.end, length), session)) };
  };
};

function contentsOf(name: string, flags: number, packet: Packet): Omit<Decoded<Buffer>, 'length'> {
  switch (name) {
    case 'CONNECT': {
      packet.string();
      packet.session.version = packet.integer(1);
      const clean = (packet.integer(1) & 2) !== 0;
      packet.integer(2);
      packet.skipProperties();
      return { fields: { client: packet.string(), clean } };
    }
    case 'CONNACK': {
      const [session, code] = [packet.integer(1) & 1 ? 'resumed' : 'new', packet.integer(1)];
      return { fields: code === 0 ? { session } : { code } };
    }
    case 'PUBLISH': {
      const [topic, qos] = [packet.string(), (flags >> 1) & 3];
      const marks = { ...(flags & 8 && { dup: true }), ...(flags & 1 && { retain: true }) };
      const fields = { ...(qos > 0 && { id: packet.integer(2), qos }), ...marks };
      packet.skipProperties();
      return { name: `${name} ${topic}`, fields, body: packet.rest() };
    }
    case 'SUBSCRIBE':
    case 'UNSUBSCRIBE': {
      const [id, topics]: [number, string[]] = [packet.integer(2), []];
      packet.skipProperties();
      while (packet.rest().length > 0) {
        topics.push(packet.string());
        if (name === 'SUBSCRIBE') packet.integer(1);
      }
      return { fields: { id, topics } };
    }
    default:
      return /^(PUB|(UN)?SUB)/.test(name) ? { fields: { id: packet.integer(2) } } : {};
  }
}

/** Reads a packet's fields in order. */
class Packet {
  readonly session: { version: number };
  private readonly bytes: Buffer;
  private at = 0;

  constructor(bytes: Buffer, session: { version: number }) {
    this.bytes = bytes;
    this.session = session;
  }

  integer(size: number): number {
    this.at += size;
    return this.bytes.readUIntBE(this.at - size, size);
  }

  string(): string {
    const size = this.integer(2);
    this.at += size;
    return this.bytes.toString('utf8', this.at - size, this.at);
  }

  skipProperties(): void {
    const size = this.session.version >= 5 ? variableLength(this.bytes, this.at) : undefined;
    if (size) this.at = size.end + size.value;
  }

  rest(): Buffer {
    return this.bytes.subarray(this.at);
  }
}

/** An integer of seven bits to a byte, of which the last byte has its top bit clear. */
function variableLength(bytes: Buffer, start: number): { value: number; end: number } | undefined {
  let value = 0;
  for (let at = start; at < Math.min(bytes.length, start + 4); at++) {
    value += (bytes[at]! & 0x7f) << (7 * (at - start));
    if (bytes[at]! < 0x80) return { value, end: at + 1 };
  }
  return undefined;
}

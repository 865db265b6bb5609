/** Turns the parameters and columns of Postgres, in text or binary format, into plain data. */
import type { Json } from '../../../../history/plain-data.ts';
import { binaryText, jsonOf, textOf } from '../../../host/content.ts';
import { plainValue } from '../words.ts';
import { Fields } from './messages.ts';

/** These are the object ids of built-in types, from the catalogue `pg_type`. */
const [BOOL, BYTEA, INT8, INT2, INT4, OID, FLOAT4, FLOAT8] = [16, 17, 20, 21, 23, 26, 700, 701];
const [DATE, TIMESTAMP, TIMESTAMPTZ, NUMERIC, UUID, JSONB] = [1082, 1114, 1184, 1700, 2950, 3802];
const ARRAYS = [199, 1000, 1005, 1007, 1009, 1015, 1016, 1021, 1022, 1115, 1182, 1185, 1231, 2951, 3807];
const ARRAY_TOKEN = /"((?:[^"\\]|\\.)*)"|[{}]|[^{},"\s]+/gs;
const EPOCH_MS = Date.UTC(2000, 0, 1);
const DAY_MS = 86_400_000;
const NUMERIC_SIGNS: Readonly<Record<number, string>> = { 49152: 'NaN', 53248: 'Infinity', 61440: '-Infinity' };
const NEGATIVE = 0x4000;

const timestamp = (bytes: Buffer): string => new Date(EPOCH_MS + Number(bytes.readBigInt64BE() / 1000n)).toISOString();

const BINARY: Readonly<Record<number, (bytes: Buffer) => Json>> = {
  [BOOL]: (bytes) => bytes[0] === 1,
  [BYTEA]: binaryText,
  [INT2]: (bytes) => bytes.readInt16BE(),
  [INT4]: (bytes) => bytes.readInt32BE(),
  [OID]: (bytes) => bytes.readUInt32BE(),
  [INT8]: (bytes) => plainValue(String(bytes.readBigInt64BE())),
  [FLOAT4]: (bytes) => plainValue(String(Number(bytes.readFloatBE().toPrecision(7)))),
  [FLOAT8]: (bytes) => plainValue(String(bytes.readDoubleBE())),
  [NUMERIC]: (bytes) => plainValue(numericText(new Fields(bytes))),
  [DATE]: (bytes) => new Date(EPOCH_MS + bytes.readInt32BE() * DAY_MS).toISOString().slice(0, 10),
  [TIMESTAMP]: (bytes) => timestamp(bytes).slice(0, -1),
  [TIMESTAMPTZ]: timestamp,
  [UUID]: (bytes) => bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  [JSONB]: (bytes) => plainValue(bytes.toString('utf8', 1)),
  ...Object.fromEntries(ARRAYS.map((type) => [type, (bytes: Buffer) => arrayOf(new Fields(bytes))])),
};

/** `type` is an object id, or 0 if it is not known. */
export function plainDatum(bytes: Buffer | null, type: number, isBinary: boolean): Json {
  if (bytes === null) return null;
  if (!isBinary) return type === BOOL ? /^(t|y|on|1)/i.test(bytes.toString()) : plainText(bytes.toString(), type);
  try {
    const text = textOf(bytes);
    return (
      BINARY[type]?.(bytes) ?? (text === undefined && bytes.length > 0 ? binaryText(bytes) : plainValue(text ?? ''))
    );
  } catch {
    // A client may send bytes that do not fit their type, and a date may be infinite.
    return binaryText(bytes);
  }
}

/** A parameter of no declared type is taken for an array if it reads as one, such as `{1,"a b",NULL}`. */
function plainText(text: string, type: number): Json {
  const value = plainValue(text);
  if (!ARRAYS.includes(type) && (type !== 0 || value !== text)) return value;
  const json = text.replace(ARRAY_TOKEN, (token, quoted?: string) => {
    if (token === '{' || token === '}') return token === '{' ? '[' : ']';
    return token === 'NULL' ? 'null' : JSON.stringify(plainValue(quoted?.replace(/\\(.)/gs, '$1') ?? token));
  });
  return jsonOf(json) ?? value;
}

/** A numeric is a list of digits in base 10,000. Its weight is the power of the first. */
function numericText(fields: Fields): string {
  const [count, weight, sign, scale] = [fields.int16(), fields.take(2).readInt16BE(), fields.int16(), fields.int16()];
  const digits = Array.from({ length: count }, () => fields.int16());
  const from = (first: number, length: number): string =>
    Array.from({ length }, (_, at) => String(digits[first + at] ?? 0).padStart(4, '0')).join('');
  const whole = from(0, weight + 1).replace(/^0+/, '') || '0';
  const fraction = scale > 0 ? `.${from(weight + 1, Math.ceil(scale / 4)).slice(0, scale)}` : '';
  return NUMERIC_SIGNS[sign] ?? `${sign === NEGATIVE ? '-' : ''}${whole}${fraction}`;
}

function arrayOf(fields: Fields): Json {
  const [dimensions, , type] = [fields.int32(), fields.int32(), fields.int32()];
  // Each dimension has a length and a lower bound.
  const lengths = Array.from({ length: dimensions }, () => fields.take(8).readInt32BE());
  const items = ([length, ...inner]: readonly number[]): Json =>
    length === undefined ? plainDatum(fields.value(), type, true) : Array.from({ length }, () => items(inner));
  return dimensions === 0 ? [] : items(lengths);
}

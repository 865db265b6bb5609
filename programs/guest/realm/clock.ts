/** `Date` on the node's virtual clock, and in UTC whatever the machine's time zone. */
import { host, type Members } from '../runtime/host.ts';

const FIELDS = ['FullYear', 'Month', 'Date', 'Hours', 'Minutes', 'Seconds', 'Milliseconds'];
const ZONE = /(\d|\b)(Z|UTC?|GMT|[ECMP][SD]T)\b|:\d\d(\.\d+)?\s*([AP]M\s*)?[+-]\d/i;
const ISO_DATE = /^([+-]\d\d)?\d{4}(-\d\d){0,2}$/;

export function virtualDate(): DateConstructor {
  const NativeDate = Date;
  const { parse, UTC } = NativeDate;
  NativeDate.now = () => host.wallMs();
  NativeDate.parse = (text) => parse(withZone(`${text}`));
  const parseArguments = (values: unknown[]): unknown => {
    if (values.length === 0) return host.wallMs();
    if (values.length > 1) return Reflect.apply(UTC, undefined, values);
    const value = isDate(values[0]) ? values[0] : toPrimitive(values[0]);
    return typeof value === 'string' ? withZone(value) : value;
  };
  const virtual = new Proxy(NativeDate, {
    construct: (target, values, kind) => Reflect.construct(target, [parseArguments(values)], kind),
    apply: () => new NativeDate(host.wallMs()).toString(),
  });
  NativeDate.prototype.constructor = virtual;
  useUtc(NativeDate.prototype as unknown as Members);
  return virtual;
}

function isDate(value: unknown): boolean {
  return typeof value === 'object' && (host.builtin('util').types as typeof import('node:util').types).isDate(value);
}

/** Converts an object as `Date` would, since the result may be a text. */
function toPrimitive(value: unknown): unknown {
  if (Object(value) !== value) return value;
  const object = value as Record<string | symbol, ((hint?: string) => unknown) | undefined>;
  const own = object[Symbol.toPrimitive];
  for (const convert of own ? [own] : [object.valueOf, object.toString]) {
    if (typeof convert !== 'function') continue;
    const result = Reflect.apply(convert, value, own ? ['default'] : []);
    if (Object(result) !== result) return result;
  }
  throw new TypeError('Cannot convert object to primitive value');
}

/** A text that names no zone would be read in the machine's. */
function withZone(given: string): string {
  // `Date` skips what is in brackets, even the name of a zone.
  const text = given.replace(/\([^)]*\)?/g, ' ');
  if (ZONE.test(text) || ISO_DATE.test(text)) return text;
  return /\dT\d/i.test(text) ? `${text}Z` : `${text} UTC`;
}

function useUtc(prototype: Members): void {
  for (const field of FIELDS) {
    prototype[`get${field}`] = prototype[`getUTC${field}`];
    prototype[`set${field}`] = prototype[`setUTC${field}`];
  }
  const { toUTCString } = Date.prototype;
  const text = (form: string) =>
    function (this: Date): string {
      return toUTCString.call(this).replace(/^(\w+), (\d+) (\w+) (\S+) (\S+) GMT$/, form);
    };
  const [day, time] = ['$1 $3 $2 $4', '$5 GMT+0000 (Coordinated Universal Time)'];
  Object.assign(prototype, {
    getDay: prototype.getUTCDay,
    getYear(this: Date): number {
      return this.getUTCFullYear() - 1900;
    },
    setYear(this: Date, year: unknown): number {
      const whole = Math.trunc(Number(year));
      return this.setUTCFullYear(whole >= 0 && whole <= 99 ? 1900 + whole : whole);
    },
    getTimezoneOffset(this: Date): number {
      return Number.isNaN(this.getTime()) ? Number.NaN : 0;
    },
    toString: text(`${day} ${time}`),
    toDateString: text(day),
    toTimeString: text(time),
  });
}

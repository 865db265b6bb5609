/** `Date` on the node's virtual clock, and in UTC whatever the machine's time zone. */
import { host, type Members } from '../runtime/host.ts';

const FIELDS = ['FullYear', 'Month', 'Date', 'Hours', 'Minutes', 'Seconds', 'Milliseconds'];
const ZONE = /(\d|\b)(Z|UTC?|GMT|[ECMP][SD]T)\b|:\d\d(\.\d+)?\s*([AP]M\s*)?[+-]\d/i;
const ISO_DATE = /^([+-]\d\d)?\d{4}(-\d\d){0,2}$/;

export function virtualDate(): DateConstructor {
  const NativeDate = Date;
  const { parse, UTC } = NativeDate;
  NativeDate.now = () => host.wallMs();
  NativeDate.parse = (text) => parse(withZone(String(text)));
  const parseArguments = (values: unknown[]): unknown => {
    if (values.length === 0) return host.wallMs();
    if (values.length > 1) return Reflect.apply(UTC, undefined, values);
    return typeof values[0] === 'string' ? withZone(values[0]) : values[0];
  };
  const virtual = new Proxy(NativeDate, {
    construct: (target, values, kind) => Reflect.construct(target, [parseArguments(values)], kind),
    apply: () => new NativeDate(host.wallMs()).toString(),
  });
  NativeDate.prototype.constructor = virtual;
  useUtc(NativeDate.prototype as unknown as Members);
  return virtual;
}

/** A text that names no zone would be read in the machine's. */
function withZone(text: string): string {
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
    getTimezoneOffset(this: Date): number {
      return Number.isNaN(this.getTime()) ? Number.NaN : 0;
    },
    toString: text(`${day} ${time}`),
    toDateString: text(day),
    toTimeString: text(time),
  });
}

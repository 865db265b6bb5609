/** Errors as Node makes them, with a `code`. */
export type Failure = Error & { code?: string };

export function codedError(code: string, message: string, Kind: ErrorConstructor = Error): Failure {
  return Object.assign(new Kind(message), { code });
}

/** `show` prints a value that is not an object. */
export function wrongType(name: string, wanted: string, value: unknown, show = (one: unknown) => String(one)): Failure {
  const message = `The "${name}" ${name.includes('.') ? 'property' : 'argument'} must be ${wanted}. Received ${describe(value, show)}`;
  return codedError('ERR_INVALID_ARG_TYPE', message, TypeError);
}

/** Returns a number that lies within the bounds, and throws as Node does for anything else. */
export function inRange(value: unknown, name: string, least: number, most = Infinity): number {
  if (typeof value !== 'number') throw wrongType(name, 'of type number', value, quoted);
  if (value >= least && value <= most) return value;
  const wanted = most === Infinity ? `>= ${least}` : `>= ${least} and <= ${most}`;
  throw outOfRange(name, wanted, value);
}

export function outOfRange(name: string, range: string, received: unknown): Failure {
  const message = `The value of "${name}" is out of range. It must be ${range}. Received ${received}`;
  return codedError('ERR_OUT_OF_RANGE', message, RangeError);
}

export function quoted(value: unknown): string {
  return typeof value === 'string' ? `'${value}'` : String(value);
}

function describe(value: unknown, show: (value: unknown) => string): string {
  if (value === undefined || value === null) return String(value);
  if (typeof value === 'function') return `function ${value.name}`;
  if (typeof value === 'object') return `an instance of ${value.constructor?.name}`;
  return `type ${typeof value} (${show(value)})`;
}

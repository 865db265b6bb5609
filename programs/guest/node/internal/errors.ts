/** Errors as Node makes them, with a `code`. */
export type Failure = Error & { code?: string };

export function codedError(code: string, message: string, Kind: ErrorConstructor = Error): Failure {
  return Object.assign(new Kind(message), { code });
}

/** `show` prints a value that is not an object. */
export function wrongType(name: string, wanted: string, value: unknown, show = (one: unknown) => String(one)): Failure {
  const message = `The "${name}" argument must be ${wanted}. Received ${describe(value, show)}`;
  return codedError('ERR_INVALID_ARG_TYPE', message, TypeError);
}

function describe(value: unknown, show: (value: unknown) => string): string {
  if (value === undefined || value === null) return String(value);
  if (typeof value === 'object') return `an instance of ${value.constructor?.name}`;
  return `type ${typeof value} (${show(value)})`;
}

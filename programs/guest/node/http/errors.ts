/** The errors of Node's `http`, with its codes and messages. */
export type Failure = Error & { code?: string };

export function failure(code: string, message: string, kind: ErrorConstructor = Error): Failure {
  return Object.assign(new kind(message), { code });
}

export const connectionReset = (message: string): Failure => failure('ECONNRESET', message);

export const headersSent = (verb: string): Failure =>
  failure('ERR_HTTP_HEADERS_SENT', `Cannot ${verb} headers after they are sent to the client`);

export function wrongType(name: string, expected: string, value: unknown): Failure {
  const received =
    value === undefined || value === null
      ? String(value)
      : typeof value === 'object'
        ? `an instance of ${value.constructor?.name}`
        : `type ${typeof value} (${String(value)})`;
  return failure('ERR_INVALID_ARG_TYPE', `The "${name}" argument must be ${expected}. Received ${received}`, TypeError);
}

export const TOKEN = /^[\^_`a-zA-Z\-0-9!#$%&'*+.|~]+$/;
export const FORBIDDEN_IN_HEADER = /[^\t\x20-\x7e\x80-\xff]/;

export function validateHeaderName(name: unknown, label = 'Header name'): void {
  if (typeof name === 'string' && TOKEN.test(name)) return;
  throw failure('ERR_INVALID_HTTP_TOKEN', `${label} must be a valid HTTP token ["${name}"]`, TypeError);
}

export function validateHeaderValue(name: string, value: unknown): void {
  if (value === undefined) {
    throw failure('ERR_HTTP_INVALID_HEADER_VALUE', `Invalid value "undefined" for header "${name}"`, TypeError);
  }
  if (FORBIDDEN_IN_HEADER.test(String(value))) {
    throw failure('ERR_INVALID_CHAR', `Invalid character in header content ["${name}"]`, TypeError);
  }
}

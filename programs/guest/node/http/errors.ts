/** The errors of Node's `http`, with its codes and messages. */
import { codedError, type Failure } from '../internal/errors.ts';

export const connectionReset = (message: string): Failure => codedError('ECONNRESET', message);

export const headersSent = (verb: string): Failure =>
  codedError('ERR_HTTP_HEADERS_SENT', `Cannot ${verb} headers after they are sent to the client`);

export const TOKEN = /^[\^_`a-zA-Z\-0-9!#$%&'*+.|~]+$/;
export const FORBIDDEN_IN_HEADER = /[^\t\x20-\x7e\x80-\xff]/;

export function validateHeaderName(name: unknown, label = 'Header name'): void {
  if (typeof name === 'string' && TOKEN.test(name)) return;
  throw codedError('ERR_INVALID_HTTP_TOKEN', `${label} must be a valid HTTP token ["${name}"]`, TypeError);
}

export function validateHeaderValue(name: string, value: unknown, part = 'header'): void {
  if (value === undefined) {
    throw codedError('ERR_HTTP_INVALID_HEADER_VALUE', `Invalid value "undefined" for header "${name}"`, TypeError);
  }
  if (FORBIDDEN_IN_HEADER.test(String(value))) {
    throw codedError('ERR_INVALID_CHAR', `Invalid character in ${part} content ["${name}"]`, TypeError);
  }
}

/** Node's `http`, built on the guest's `net`. */
import { checkInteger } from '../net/checks.ts';
import { Agent, shared } from './agent.ts';
import { ClientRequest } from './client-request.ts';
import { validateHeaderName, validateHeaderValue } from './errors.ts';
import { IncomingMessage } from './incoming.ts';
import { METHODS, STATUS_CODES } from './names.ts';
import { OutgoingMessage } from './outgoing.ts';
import { MAX_HEADER_SIZE } from './parser.ts';
import { Server } from './server.ts';
import { ServerResponse } from './server-response.ts';

export const httpModule: object = {
  METHODS,
  STATUS_CODES,
  Agent,
  ClientRequest,
  IncomingMessage,
  OutgoingMessage,
  Server,
  ServerResponse,
  createServer: (...values: ConstructorParameters<typeof Server>) => new Server(...values),
  request: (...values: unknown[]) => new ClientRequest(...values),
  get: (...values: unknown[]) => new ClientRequest(...values).end(),
  validateHeaderName,
  validateHeaderValue,
  // Parsers are not pooled here, so there is nothing to limit.
  setMaxIdleHTTPParsers: (max: unknown) => checkInteger('max', max, 1),
  maxHeaderSize: MAX_HEADER_SIZE,
  get globalAgent(): Agent {
    return shared.agent;
  },
  set globalAgent(agent: Agent) {
    shared.agent = agent;
  },
};

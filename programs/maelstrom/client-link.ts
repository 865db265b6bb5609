/**
 * Translates between the simulator's requests and the messages of Maelstrom's clients. Each request comes from a new
 * client, whose number encodes the request's id. So any node can answer it, including one that it was forwarded to.
 */
import { show } from '../../history/plain-data.ts';
import type { Context, Request } from '../../sim/api/actor.ts';
import { programError } from '../host/errors.ts';
import { type Body, isDefinite, type Line } from './wire.ts';

/** The client that sends `init`, and whatever else comes before the first request. */
export const SETUP_CLIENT = 'c0';

/** How a workload's operations are put on the wire. An operation `f` is answered by a body of the type `f_ok`. */
export interface Dialect {
  /** The bodies that each node must acknowledge after `init`, before any request. */
  setup?(nodes: readonly string[]): readonly Body[];
  /** The fields of a request's body, besides `type` and `msg_id`. */
  fieldsOf(request: Request): Body;
  /** By the type of a reply, its field that holds the operation's result. */
  readonly results: Readonly<Record<string, string>>;
}

export function isClient(id: string): boolean {
  return /^c\d+$/.test(id);
}

export function requestLine(dialect: Dialect, request: Request, dest: string): Line {
  const number = request.id + 1;
  return { src: `c${number}`, dest, body: { type: request.f, ...dialect.fieldsOf(request), msg_id: number } };
}

/** Returns false if the line answers no request, in which case a client ignores it. `f` is what was asked, if known. */
export function answerClient(
  context: Pick<Context, 'reply'>,
  dialect: Dialect,
  { dest, body }: Line,
  f?: string,
): boolean {
  const number = Number(dest.slice(1));
  if (body.in_reply_to !== number) return false;
  const id = number - 1;
  if (body.type === 'error') {
    const text = typeof body.text === 'string' ? `: ${body.text}` : '';
    context.reply(id, isDefinite(body.code) ? 'fail' : 'info', undefined, `error ${show(body.code)}${text}`);
    return true;
  }
  const type = String(body.type);
  if (f === undefined ? !type.endsWith('_ok') : type !== `${f}_ok`) {
    throw programError(`answered a client with ${show(body, 200)}, but the type must be "${f ?? '…'}_ok" or "error"`);
  }
  const field = Object.hasOwn(dialect.results, type) ? dialect.results[type] : undefined;
  if (field === undefined) context.reply(id, 'ok');
  else if (body[field] === undefined) context.reply(id, 'info', undefined, `the ${type} has no "${field}"`);
  else context.reply(id, 'ok', body[field]);
  return true;
}

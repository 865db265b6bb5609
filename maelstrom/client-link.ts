/**
 * Translates between the simulator's requests and the messages of Maelstrom's clients. Clients belong to the run and not
 * to a node, so any node or service can answer one.
 */
import { show } from '../history/plain-data.ts';
import { programError } from '../programs/host/errors.ts';
import type { Request } from '../sim/api/actor.ts';
import type { HostContext, OpenCalls } from '../sim/api/host-context.ts';
import type { Invocation } from '../sim/index.ts';
import type { ClientMessages } from './conditions/measure.ts';
import { anything, type Fields, findFieldError, integer, optional } from './schema.ts';
import { type Body, errorText, isDefinite, type Line, type Packet, packetOf } from './wire.ts';
import type { Client, Exchange, MaelstromWorkload } from './workloads/workload.ts';

/** The client that sends `init`, and whatever else comes before the first request. */
export const SETUP_CLIENT = 'c0';

export function isClient(id: string): boolean {
  return /^c\d+$/.test(id);
}

export interface Connection {
  readonly name: string;
  readonly node: string;
  readonly client: Client;
  lastMsgId: number;
  /** The requests that wait for a reply, by `msg_id`. */
  readonly awaited: Map<unknown, { readonly request: Request; readonly exchange: Exchange; readonly body: Body }>;
}

/** The clients of one run. */
interface Connections {
  readonly messages: { sent: number; received: number };
  readonly byName: Map<string, Connection>;
  /** The same connections by node, and by the process or worker that uses the client. */
  readonly byOwner: Map<string, Connection>;
}

export class ClientLink {
  readonly workload: MaelstromWorkload;
  protected readonly workers: number | undefined;
  private readonly runs = new WeakMap<OpenCalls, Connections>();
  private readonly schemas = new Map<unknown, Fields>();

  /** If workers make the requests, a process belongs to the worker `process % workers`. */
  constructor(workload: MaelstromWorkload, workers: number | undefined) {
    this.workload = workload;
    this.workers = workers;
    for (const [type, fields] of Object.entries(workload.replies)) {
      this.schemas.set(type, { type: anything, in_reply_to: anything, msg_id: optional(integer), ...fields });
    }
  }

  /** Whether a node's pipe may join several lines into one chunk. */
  mayJoinLines(_context: HostContext): boolean {
    return true;
  }

  /** Counts a message to or from a client. */
  count(context: HostContext, isReceived = true): void {
    const { messages } = this.connectionsOf(context);
    messages.sent++;
    if (isReceived) messages.received++;
  }

  messagesOf(calls: OpenCalls): ClientMessages {
    return this.runs.get(calls)?.messages ?? { sent: 0, received: 0 };
  }

  /** Gives the operation's first line, unless it needs none. */
  ask(context: HostContext, request: Request): Line | undefined {
    const connection = this.connectionFor(context, request);
    return this.advance(context, connection, request, connection.client(request as Invocation));
  }

  /**
   * Hands a line to its client. Returns false if it answers no request, in which case the client ignores it. If the
   * operation goes on with a request to the answering node, `deliver` gets that.
   */
  answer(context: HostContext<Packet>, { dest, body }: Line, deliver?: (line: Line) => void): boolean {
    const connection = this.connectionsOf(context).byName.get(dest);
    const awaited = connection?.awaited.get(body.in_reply_to);
    this.count(context, awaited !== undefined && waitingProcess(context, awaited.request) !== undefined);
    if (!connection || !awaited) return false;
    connection.awaited.delete(body.in_reply_to);
    const { request, exchange } = awaited;
    if (body.type === 'error') {
      const error = { f: request.f, isDefinite: isDefinite(body.code) };
      const outcome = this.workload.outcomeOfError?.(error) ?? (error.isDefinite ? 'fail' : 'info');
      context.reply(request.id, outcome, undefined, errorText(body));
      return true;
    }
    const wanted = `${awaited.body.type}_ok`;
    if (body.type !== wanted) {
      throw programError(`answered a client with ${show(body, 200)}, but the type must be "${wanted}" or "error"`);
    }
    this.checkReply(body);
    if (waitingProcess(context, request) === undefined) return true;
    const next = this.advance(context, connection, request, exchange, body);
    if (next && deliver && next.dest === context.self) deliver(next);
    else if (next) context.send(next.dest, packetOf(next, context.self));
    return true;
  }

  checkReply(body: Body): void {
    const fields = this.schemas.get(body.type);
    const error = fields && findFieldError(fields, body);
    if (error) throw programError(`sent a malformed ${body.type}: ${error}. It was ${show(body, 200)}`);
  }

  private advance(
    context: HostContext,
    connection: Connection,
    request: Request,
    exchange: Exchange,
    reply?: Body,
  ): Line | undefined {
    const step = reply ? exchange.next(reply) : exchange.next();
    if (step.done) {
      context.reply(request.id, 'ok', step.value === undefined ? request.value : step.value);
      return undefined;
    }
    this.count(context);
    const body = { ...step.value, msg_id: ++connection.lastMsgId };
    connection.awaited.set(body.msg_id, { request, exchange, body });
    return { src: connection.name, dest: connection.node, body };
  }

  /** A process keeps its client. So does a worker, from one process to the next, if the workload reuses clients. */
  protected connectionFor(context: HostContext, request: Request): Connection {
    const { byOwner } = this.connectionsOf(context);
    const { workers, workload } = this;
    const process = waitingProcess(context, request)!;
    const owner = `${context.self} ${workers && workload.reusesClients ? process % workers : process}`;
    if (!byOwner.has(owner)) byOwner.set(owner, this.open(context, request, 0));
    return byOwner.get(owner)!;
  }

  protected open(context: HostContext, { id }: Request, lastMsgId: number): Connection {
    const client = this.workload.client();
    const connection: Connection = { name: `c${id + 1}`, node: context.self, client, lastMsgId, awaited: new Map() };
    this.connectionsOf(context).byName.set(connection.name, connection);
    return connection;
  }

  private connectionsOf({ cluster: { calls } }: HostContext): Connections {
    if (!this.runs.has(calls)) {
      this.runs.set(calls, { messages: { sent: 0, received: 0 }, byName: new Map(), byOwner: new Map() });
    }
    return this.runs.get(calls)!;
  }
}

/** The process that made a request, or undefined once it has given up. */
function waitingProcess(context: HostContext, request: Request): number | undefined {
  return context.cluster.calls.open.find(({ id }) => id === request.id)?.process;
}

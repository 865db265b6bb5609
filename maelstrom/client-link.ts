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
import { anything, type Fields, faultOfFields, integer, optional } from './schema.ts';
import { type Body, isDefinite, type Line, type Packet, packetOf } from './wire.ts';
import type { Client, Exchange, MaelstromWorkload } from './workloads/workload.ts';

/** The client that sends `init`, and whatever else comes before the first request. */
export const SETUP_CLIENT = 'c0';

/**
 * A request that no program sees. From then on clients last, and a pipe may join lines. Before it, as in the runs of
 * version 0.1, each request has a client and a chunk of its own. It is a step so that a replay does the same.
 */
export const CONNECT = 'connect';

export function isClient(id: string): boolean {
  return /^c\d+$/.test(id);
}

interface Connection {
  readonly name: string;
  readonly node: string;
  readonly client: Client;
  lastMsgId: number;
  /** By `msg_id`. */
  readonly awaited: Map<unknown, { readonly request: Request; readonly exchange: Exchange; readonly body: Body }>;
}

/** The clients of one run. */
interface Connections {
  hasConnected: boolean;
  readonly messages: { sent: number; received: number };
  readonly byName: Map<string, Connection>;
  /** By node, and by the process or worker that uses the client. */
  readonly byOwner: Map<string, Connection>;
}

export class ClientLink {
  readonly workload: MaelstromWorkload;
  private readonly workers: number | undefined;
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

  connect(context: HostContext): void {
    this.connectionsOf(context).hasConnected = true;
  }

  hasConnected(context: HostContext): boolean {
    return this.connectionsOf(context).hasConnected;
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
    this.count(context, awaited !== undefined && processOf(context, awaited.request) !== undefined);
    if (!connection || !awaited) return false;
    connection.awaited.delete(body.in_reply_to);
    const { request, exchange } = awaited;
    if (body.type === 'error') {
      const error = { f: request.f, request: awaited.body, code: body.code, isDefinite: isDefinite(body.code) };
      const outcome = this.workload.outcomeOfError?.(error) ?? (error.isDefinite ? 'fail' : 'info');
      const text = typeof body.text === 'string' ? `: ${body.text}` : '';
      context.reply(request.id, outcome, undefined, `error ${show(body.code)}${text}`);
      return true;
    }
    const wanted = `${awaited.body.type}_ok`;
    if (body.type !== wanted) {
      throw programError(`answered a client with ${show(body, 200)}, but the type must be "${wanted}" or "error"`);
    }
    this.checkReply(body);
    if (processOf(context, request) === undefined) return true;
    const next = this.advance(context, connection, request, exchange, body);
    if (next && deliver && next.dest === context.self) deliver(next);
    else if (next) context.send(next.dest, packetOf(next, context.self));
    return true;
  }

  checkReply(body: Body): void {
    const fields = this.schemas.get(body.type);
    const fault = fields && faultOfFields(fields, body);
    if (fault) throw programError(`sent a malformed ${body.type}: ${fault}. It was ${show(body, 200)}`);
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
      const { type = 'ok', value, error } = step.value ?? {};
      context.reply(request.id, type, value === undefined ? request.value : value, error);
      return undefined;
    }
    this.count(context);
    const body = { ...step.value, msg_id: ++connection.lastMsgId };
    connection.awaited.set(body.msg_id, { request, exchange, body });
    return { src: connection.name, dest: connection.node, body };
  }

  private connectionFor(context: HostContext, request: Request): Connection {
    const { hasConnected, byName, byOwner } = this.connectionsOf(context);
    const { workers, workload } = this;
    const lasts = hasConnected || workers !== undefined;
    const process = processOf(context, request)!;
    const owner = `${context.self} ${workers && workload.reusesClients ? process % workers : process}`;
    const known = byOwner.get(owner);
    if (known) return known;
    const connection: Connection = {
      name: `c${request.id + 1}`,
      node: context.self,
      client: workload.client(),
      lastMsgId: lasts ? 0 : request.id,
      awaited: new Map(),
    };
    byName.set(connection.name, connection);
    if (lasts) byOwner.set(owner, connection);
    return connection;
  }

  private connectionsOf(context: HostContext): Connections {
    const { calls } = context.cluster;
    if (!this.runs.has(calls))
      this.runs.set(calls, {
        hasConnected: false,
        messages: { sent: 0, received: 0 },
        byName: new Map(),
        byOwner: new Map(),
      });
    return this.runs.get(calls)!;
  }
}

/** Undefined once the client has given up. */
function processOf(context: HostContext, request: Request): number | undefined {
  return context.cluster.calls.open.find(({ id }) => id === request.id)?.process;
}

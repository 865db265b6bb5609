import { show } from '../history/plain-data.ts';
import { programError } from '../programs/host/errors.ts';
import { HostedProcess, type Launch } from '../programs/host/hosted-process.ts';
import type { Request } from '../sim/api/actor.ts';
import type { HostActor, HostContext } from '../sim/api/host-context.ts';
import { type ClientLink, isClient, SETUP_CLIENT } from './client-link.ts';
import { isService } from './services/index.ts';
import { READ_TIMER, StdinPipe } from './stdin-pipe.ts';
import { type Body, type Line, type Packet, packetOf, parseLine } from './wire.ts';

/** What nodes sent before their handshake was over. */
const sentEarly = new WeakSet<Packet>();

/** The actor that runs an unmodified Maelstrom program. Its state is the running program, which cannot be copied. */
export function hostedNode(launch: Launch, clients: ClientLink): HostActor<HostedNode, Packet> {
  return {
    start: (context) => new HostedNode(launch, clients, context),
    message: (node, packet, from) => node.receive(packet, from),
    timer: (node, name) => node.fire(name),
    request: (node, request) => node.ask(request),
    snapshot: (node) => node.snapshot(),
    hosting: {
      files: [launch.program.file],
      mountsDisk: false,
      stop: (node) => node.stop(),
      isUp: () => true,
      visibleState: (node) => node,
    },
  };
}

/** Does for one program what Maelstrom would: the handshake, then routing between its stdio and the network. */
class HostedNode {
  private readonly clients: ClientLink;
  private readonly context: HostContext<Packet>;
  private readonly process: HostedProcess;
  private readonly stdin: StdinPipe;
  /** The messages that the node has still to acknowledge. The first has been sent. */
  private readonly handshake: Body[];
  private readonly inbox: Line[] = [];
  /** Maelstrom starts no client until every node is ready, so requests, and what they cause, wait for the handshake. */
  private readonly held: Line[] = [];
  private hasSent = false;

  constructor(launch: Launch, clients: ClientLink, context: HostContext<Packet>) {
    this.clients = clients;
    this.context = context;
    const nodes = context.nodes();
    const bodies = [
      { type: 'init', node_id: context.self, node_ids: nodes },
      ...(clients.workload.setup?.(nodes) ?? []),
    ];
    this.handshake = bodies.map((body, at) => ({ ...body, msg_id: at + 1 }));
    this.process = new HostedProcess(launch, context, (text) => this.route(parseLine(text)));
    this.stdin = new StdinPipe(context, this.process);
    this.continueHandshake();
    this.process.start();
    this.feed();
  }

  receive(packet: Packet, from: string): void {
    const line = { src: packet.src ?? from, dest: this.context.self, body: packet.body };
    this.deliver(line, sentEarly.has(packet) || packet.body.in_reply_to !== undefined);
  }

  ask(request: Request): void {
    const line = this.clients.ask(this.context, request);
    if (line) this.deliver(line, false);
  }

  stop(): void {
    this.process.release();
  }

  fire(name: string): void {
    this.process.beginStep();
    if (name === READ_TIMER) this.stdin.read();
    else this.process.fire(name);
    this.feed();
  }

  snapshot(): object {
    const stderr = this.process.stderr.read();
    const [awaited] = this.handshake;
    return { ...(awaited && { unanswered: awaited.type }), ...(stderr.length > 0 && { stderr }) };
  }

  private deliver(line: Line, mayServeHandshake: boolean): void {
    this.process.beginStep();
    (this.handshake.length === 0 || mayServeHandshake ? this.inbox : this.held).push(line);
    this.feed();
  }

  private feed(): void {
    for (let line = this.inbox.shift(); line; line = this.inbox.shift()) {
      this.stdin.write(line, this.handshake.length === 0 && this.clients.mayJoinLines(this.context));
    }
    const [awaited] = this.handshake;
    // A node that has set a timer or sent a message may still answer. No deadline is applied, since a fault alone could
    // make it miss one.
    if (!awaited || this.hasSent || !this.process.timers.isEmpty) return;
    const hint = this.process.unfinishedLine === '' ? '' : '. Its output does not end with a newline';
    throw programError(`did not answer the ${awaited.type} message with ${awaited.type}_ok${hint}`);
  }

  private route(line: Line): void {
    const { context } = this;
    const { src, dest, body } = line;
    if (src !== context.self && !isService(src) && !isClient(src) && !context.nodes().includes(src)) {
      throw programError(
        `sent ${show(body.type)} with the "src" ${show(src)}, which does not exist. Use the node_id of init`,
      );
    }
    if (dest === SETUP_CLIENT) this.acknowledged(body);
    else if (isClient(dest)) this.answer(line);
    else {
      const packet = packetOf(line, context.self);
      if (this.handshake.length > 0) sentEarly.add(packet);
      this.hasSent = true;
      context.send(dest, packet);
    }
  }

  private answer(line: Line): void {
    if (this.clients.answer(this.context, line, (next) => this.inbox.push(next))) return;
    this.process.stderr.write(
      `(${line.dest} ignored ${show(line.body)}: "in_reply_to" names no request that it waits for)`,
    );
  }

  private acknowledged(body: Body): void {
    this.clients.count(this.context);
    const [awaited] = this.handshake;
    if (!awaited) return;
    const wanted = { type: `${awaited.type}_ok`, in_reply_to: awaited.msg_id };
    const matches = [body.type === wanted.type, body.in_reply_to === wanted.in_reply_to];
    if (!matches.includes(true)) return;
    if (matches.includes(false))
      throw programError(`answered ${awaited.type} with ${show(body, 200)}, not ${show(wanted)}`);
    this.clients.checkReply(body);
    this.handshake.shift();
    this.continueHandshake();
  }

  private continueHandshake(): void {
    const [body] = this.handshake;
    if (body) this.clients.count(this.context);
    if (body) this.inbox.push({ src: SETUP_CLIENT, dest: this.context.self, body });
    else this.inbox.push(...this.held.splice(0));
  }
}

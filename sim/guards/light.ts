/**
 * The guards of most seeds in a search. A handler gets the same copies and bans as under full guards, so a run is the
 * same. But a message is compared with its original only as it arrives or is found missing, and a shared object only
 * when the run is over. The network carries wrappers in place of messages, so these runs cannot be traced.
 */
import type { Actor, Context, Message } from '../api/actor.ts';
import type { HostActor, HostContext } from '../api/host-context.ts';
import { contentsOf, isObject, putBack, stillHolds } from './contents.ts';
import { type Activation, activeContext } from './context.ts';
import { type Handler, withBans } from './globals.ts';
import { WatchedMessage } from './watched-message.ts';

/** A node's contexts are used in turn, so one that was kept is nearly always found to be inactive. */
const CONTEXTS_A_NODE = 7;
/** Lost messages never arrive, so they are compared in batches of this many sends. */
const BATCH = 256;

interface Pooled extends Activation {
  context: Context | undefined;
}

export class LightGuard {
  private readonly activations: (Pooled | undefined)[] = [];
  private sent: WatchedMessage[] = [];
  private isSuspect = false;

  over(actor: Actor): HostActor {
    return {
      start: (node) => {
        // The context of a start is the one most often kept, so no other handler gets it.
        const activation = this.activate(node, CONTEXTS_A_NODE);
        return handle(activation, actor, actor.start, activation.context);
      },
      message: (state, watched, from, node) => {
        const message = this.open(watched as WatchedMessage);
        const activation = this.activate(node);
        return handle(activation, actor, actor.message, state, message, from, activation.context);
      },
      timer: (state, name, node) => {
        const activation = this.activate(node);
        return handle(activation, actor, actor.timer, state, name, activation.context);
      },
      request:
        actor.request &&
        ((state, request, node) => {
          const activation = this.activate(node);
          return handle(activation, actor, actor.request, state, request, activation.context);
        }),
      ballotOf: actor.ballotOf?.bind(actor),
      snapshot: actor.snapshot?.bind(actor),
    };
  }

  /** Gives undefined if `work` changed a message under way, or one of the `survivors`, which is then put back. */
  unlessSuspect<Result>(survivors: Iterable<object>, work: () => Result): Result | undefined {
    const before = new Map<object, unknown[]>();
    for (const object of survivors) before.set(object, contentsOf(object));
    this.isSuspect = false;
    this.sent = [];
    const result = work();
    this.compareUnarrived();
    for (const [object, contents] of before) {
      if (stillHolds(object, contents)) continue;
      putBack(object, contents);
      this.isSuspect = true;
    }
    return this.isSuspect ? undefined : result;
  }

  /** Returns what the network is to carry. */
  add(original: Message, receivers: string | readonly string[]): Message {
    // The node refuses what is no message.
    if (!isObject(original)) return original;
    const watched = new WatchedMessage(original, Array.isArray(receivers) ? receivers.length : 1);
    if (this.sent.length === BATCH) this.compareUnarrived();
    this.sent.push(watched);
    return watched;
  }

  private compareUnarrived(): void {
    for (const watched of this.sent) if (watched.awaited > 0 && !watched.isUnchanged()) this.isSuspect = true;
    this.sent = [];
  }

  private open(watched: WatchedMessage): Message {
    if (watched.awaited > 0) {
      watched.awaited--;
      if (!watched.isUnchanged()) this.isSuspect = true;
    }
    return watched.open();
  }

  private activate(node: HostContext, turn = node.cluster.steps % CONTEXTS_A_NODE): Pooled {
    const place = node.member.position * (CONTEXTS_A_NODE + 1) + turn;
    const activation = this.activations[place] ?? this.newActivation(node, place);
    activation.node = node;
    activation.step = node.cluster.steps;
    return activation;
  }

  private newActivation(node: HostContext, place: number): Pooled {
    const activation: Pooled = { node, step: 0, outbox: this, context: undefined };
    activation.context = activeContext(node, activation);
    while (this.activations.length < place) this.activations.push(undefined);
    this.activations[place] = activation;
    return activation;
  }
}

function handle(
  activation: Activation,
  actor: Actor,
  handler: Handler | undefined,
  a: unknown,
  b?: unknown,
  c?: unknown,
  d?: unknown,
): unknown {
  try {
    return handler && withBans(actor, handler, a, b, c, d);
  } finally {
    activation.node = undefined;
  }
}

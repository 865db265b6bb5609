/**
 * The guards of most seeds in a search. A handler gets the same copies and bans as under full guards, so a run is the
 * same. But a message is compared with its original only as it arrives or is found missing, and a shared object only
 * when the run is over. The network carries parcels in place of messages, so these runs cannot be traced.
 */
import type { Actor, Context, Message } from '../api/actor.ts';
import type { HostActor, HostContext } from '../api/host-context.ts';
import { contentsOf, isObject, putBack, stillHolds } from './contents.ts';
import { type Lease, leasedContext } from './context.ts';
import { type Handler, withBans } from './globals.ts';
import { Parcel } from './parcel.ts';

/** A node's contexts are used in turn, so one that was kept is nearly always found to be out of its lease. */
const CONTEXTS_A_NODE = 7;
/** Lost messages never arrive, so they are compared in batches of this many sends. */
const BATCH = 256;

interface Leased extends Lease {
  context: Context | undefined;
}

export class LightGuard {
  private readonly leases: (Leased | undefined)[] = [];
  private sent: Parcel[] = [];
  private isSuspect = false;

  over(actor: Actor): HostActor {
    return {
      start: (node) => {
        // The context of a start is the one most often kept, so no other handler gets it.
        const lease = this.leaseTo(node, CONTEXTS_A_NODE);
        return handle(lease, actor, actor.start, lease.context);
      },
      message: (state, parcel, from, node) => {
        const message = this.open(parcel as Parcel);
        const lease = this.leaseTo(node);
        return handle(lease, actor, actor.message, state, message, from, lease.context);
      },
      timer: (state, name, node) => {
        const lease = this.leaseTo(node);
        return handle(lease, actor, actor.timer, state, name, lease.context);
      },
      request:
        actor.request &&
        ((state, request, node) => {
          const lease = this.leaseTo(node);
          return handle(lease, actor, actor.request, state, request, lease.context);
        }),
      ballotOf: actor.ballotOf?.bind(actor),
      snapshot: actor.snapshot?.bind(actor),
    };
  }

  /** Undefined if `work` changed a message under way, or one of the `survivors` objects, which is then put back. */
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
    const parcel = new Parcel(original, Array.isArray(receivers) ? receivers.length : 1);
    if (this.sent.length === BATCH) this.compareUnarrived();
    this.sent.push(parcel);
    return parcel;
  }

  private compareUnarrived(): void {
    for (const parcel of this.sent) if (parcel.awaited > 0 && !parcel.isUnchanged()) this.isSuspect = true;
    this.sent = [];
  }

  private open(parcel: Parcel): Message {
    if (parcel.awaited > 0) {
      parcel.awaited--;
      if (!parcel.isUnchanged()) this.isSuspect = true;
    }
    return parcel.open();
  }

  private leaseTo(node: HostContext, turn = node.cluster.steps % CONTEXTS_A_NODE): Leased {
    const place = node.member.position * (CONTEXTS_A_NODE + 1) + turn;
    const lease = this.leases[place] ?? this.newLease(node, place);
    lease.node = node;
    lease.step = node.cluster.steps;
    return lease;
  }

  private newLease(node: HostContext, place: number): Leased {
    const lease: Leased = { node, step: 0, outbox: this, context: undefined };
    lease.context = leasedContext(node, lease);
    while (this.leases.length < place) this.leases.push(undefined);
    this.leases[place] = lease;
    return lease;
  }
}

function handle(
  lease: Lease,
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
    lease.node = undefined;
  }
}

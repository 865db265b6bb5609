/**
 * Guards catch the usual mistakes in a user's protocol, which would make runs unrepeatable or verdicts wrong: reading
 * the real clock, sharing state between nodes, changing a message after sending it, and the like. The simulator itself
 * trusts handlers, for speed. `guardedSystem` wraps a user's handlers, invariants and checkers in these checks.
 */
import { isPlainObject, isPromise } from '../../history/built-in-types.ts';
import { copy } from '../../history/plain-data.ts';
import type { Actor, Context } from '../api/actor.ts';
import { isHosted } from '../api/hosted.ts';
import type { System } from '../api/protocol.ts';
import type { Clients } from '../api/workload.ts';
import type { Node, Surroundings } from '../cluster/node.ts';
import { watchedInvariant } from './captured.ts';
import { pathsFrom } from './contents.ts';
import { leasedContext } from './context.ts';
import { withBans } from './globals.ts';
import { misspeltHandlers } from './handler-names.ts';
import { Outbox } from './outbox.ts';
import { checkShape, guardedChecker } from './shape.ts';
import { type Incarnation, type Owners, SharedObjects } from './sharing.ts';
import { guardedClients } from './workload.ts';

interface Watched extends Incarnation {
  readonly outbox: Outbox;
}

interface Run {
  readonly shared: SharedObjects;
  readonly incarnations: Map<string, Watched>;
}

export function guardedSystem(system: System): System {
  checkShape(system);
  const { workload, checkers, invariants } = system;
  const watch = new ActorGuard(system);
  const roles = Object.entries(system.roles).map(([name, role]) => [
    name,
    { ...role, actor: isHosted(role.actor) ? role.actor : watch.over(name, role.actor) },
  ]);
  return {
    ...system,
    roles: Object.fromEntries(roles),
    checkers: checkers?.map(guardedChecker),
    invariants:
      invariants && Object.fromEntries(Object.entries(invariants).map(([name, one]) => [name, watchedInvariant(one)])),
    workload:
      workload &&
      Object.create(workload, {
        checkers: { value: workload.checkers?.map(guardedChecker) },
        drive: { value: (clients: Clients) => workload.drive(guardedClients(clients)) },
      }),
  };
}

class ActorGuard {
  private readonly owners: Owners = new WeakMap();
  private readonly runs = new WeakMap<Surroundings, Run>();
  private readonly actorParts: ReadonlyMap<object, string>;

  constructor({ roles }: System) {
    // An actor with data of its own, or with methods that could add some, is state that all its nodes share.
    const suspects = Object.values(roles)
      .map(({ actor }) => actor)
      .filter((actor) => !isPlainObject(actor) || Object.values(actor).some((part) => typeof part !== 'function'));
    this.actorParts = new Map(suspects.flatMap((actor) => [...pathsFrom(actor, 'this')]));
  }

  over(role: string, actor: Actor): Actor {
    return {
      start: (node) => this.handle(node as Node, true, (context) => actor.start(context)),
      message: (state, message, from, node) => {
        this.runOf(node as Node)
          .incarnations.get(from)
          ?.outbox.arrived(message, node.self);
        return this.handle(node as Node, false, (context) => actor.message?.(state, copy(message), from, context));
      },
      timer: (state, name, node) => this.handle(node as Node, false, (context) => actor.timer?.(state, name, context)),
      request:
        actor.request &&
        ((state, request, node) =>
          this.handle(node as Node, false, (context) => actor.request!(state, request, context))),
      ballotOf: actor.ballotOf?.bind(actor),
      snapshot: actor.snapshot?.bind(actor),
      ...misspeltHandlers(role, actor),
    };
  }

  private handle<Result>(node: Node, isStart: boolean, handler: (context: Context) => Result): Result {
    const { shared, incarnations } = this.runOf(node);
    let incarnation = isStart ? undefined : incarnations.get(node.self);
    if (!incarnation) {
      incarnation = { node: node.self, run: shared, credit: 0, outbox: new Outbox() };
      incarnations.set(node.self, incarnation);
    }
    const lease = { step: node.cluster.steps, isOver: false };
    const context = leasedContext(node, incarnation.outbox, lease);
    try {
      const result = withBans(() => handler(context));
      if (isPromise(result)) return result;
      shared.check(incarnation, isStart ? result : node.state, isStart);
      incarnation.outbox.check();
      return result;
    } finally {
      lease.isOver = true;
    }
  }

  private runOf({ cluster }: Node): Run {
    let run = this.runs.get(cluster);
    if (!run) {
      run = { shared: new SharedObjects(this.owners, this.actorParts), incarnations: new Map() };
      this.runs.set(cluster, run);
    }
    return run;
  }
}

/** The simulator trusts handlers, for speed. These wrappers let it trust a user's too, by naming the usual mistakes. */

import { copy } from '../../history/plain-data.ts';
import type { Actor, Context } from '../api/actor.ts';
import type { System } from '../api/protocol.ts';
import type { Node, Surroundings } from '../cluster/node.ts';
import { watchedInvariant } from './captured.ts';
import { pathsFrom } from './contents.ts';
import { leasedContext } from './context.ts';
import { withBans } from './globals.ts';
import { Outbox } from './outbox.ts';
import { checkShape, guardedChecker } from './shape.ts';
import { type Life, SharedObjects, type Sightings } from './sharing.ts';

interface Watched extends Life {
  readonly outbox: Outbox;
}

interface Run {
  readonly shared: SharedObjects;
  readonly lives: Map<string, Watched>;
}

export function guardedSystem(system: System): System {
  checkShape(system);
  const { workload, checkers, invariants } = system;
  const watch = new Watch(system);
  const roles = Object.entries(system.roles).map(([name, role]) => [name, { ...role, actor: watch.over(role.actor) }]);
  return {
    ...system,
    roles: Object.fromEntries(roles),
    checkers: checkers?.map(guardedChecker),
    invariants:
      invariants && Object.fromEntries(Object.entries(invariants).map(([name, one]) => [name, watchedInvariant(one)])),
    workload: workload && Object.create(workload, { checkers: { value: workload.checkers?.map(guardedChecker) } }),
  };
}

class Watch {
  private readonly sightings: Sightings = new WeakMap();
  private readonly runs = new WeakMap<Surroundings, Run>();
  private readonly actorParts: ReadonlyMap<object, string>;

  constructor({ roles }: System) {
    // An actor with data of its own, or with methods that could add some, is state that all its nodes share.
    const suspects = Object.values(roles)
      .map(({ actor }) => actor)
      .filter(
        (actor) => actor.constructor !== Object || Object.values(actor).some((part) => typeof part !== 'function'),
      );
    this.actorParts = new Map(suspects.flatMap((actor) => [...pathsFrom(actor, 'this')]));
  }

  over(actor: Actor): Actor {
    return {
      start: (node) => this.handle(node as Node, true, (context) => actor.start(context)),
      message: (state, message, from, node) => {
        this.runOf(node as Node)
          .lives.get(from)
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
    };
  }

  private handle<Result>(node: Node, isStart: boolean, handler: (context: Context) => Result): Result {
    const { shared, lives } = this.runOf(node);
    let life = isStart ? undefined : lives.get(node.self);
    if (!life) {
      life = { node: node.self, run: shared, credit: 0, outbox: new Outbox() };
      lives.set(node.self, life);
    }
    const lease = { step: node.cluster.steps, isOver: false };
    const context = leasedContext(node, life.outbox, lease);
    try {
      const result = withBans(() => handler(context));
      if (result instanceof Promise) return result;
      shared.check(life, isStart ? result : node.state, isStart);
      life.outbox.check();
      return result;
    } finally {
      lease.isOver = true;
    }
  }

  private runOf({ cluster }: Node): Run {
    let run = this.runs.get(cluster);
    if (!run) {
      run = { shared: new SharedObjects(this.sightings, this.actorParts), lives: new Map() };
      this.runs.set(cluster, run);
    }
    return run;
  }
}

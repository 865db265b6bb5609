/** The guards that look after every handler, and so can name a mistake at the step that made it. */
import { isPlainObject, isPromise } from '../../history/built-in-types.ts';
import { copy } from '../../history/plain-data.ts';
import type { Actor, Context } from '../api/actor.ts';
import type { HostActor, HostContext, HostedRun } from '../api/host-context.ts';
import type { System } from '../api/protocol.ts';
import { pathsFrom } from './contents.ts';
import { type Activation, activeContext } from './context.ts';
import { withBans } from './globals.ts';
import { Outbox } from './outbox.ts';
import { type Incarnation, type Owners, SharedObjects } from './sharing.ts';

interface Watched extends Incarnation {
  readonly outbox: Outbox;
}

interface Run {
  readonly shared: SharedObjects;
  readonly incarnations: Map<string, Watched>;
}

export class FullGuard {
  private readonly owners: Owners = new WeakMap();
  private readonly runs = new WeakMap<HostedRun, Run>();
  private readonly actorParts: ReadonlyMap<object, string>;
  /** The objects that the latest run was found to share with another run. */
  survivors = new Set<object>();

  constructor({ roles }: System) {
    // An actor with data of its own, or with methods that could add some, is state that all its nodes share.
    const suspects = Object.values(roles)
      .map(({ actor }) => actor)
      .filter((actor) => !isPlainObject(actor) || Object.values(actor).some((part) => typeof part !== 'function'));
    this.actorParts = new Map(suspects.flatMap((actor) => [...pathsFrom(actor, 'this')]));
  }

  over(actor: Actor): HostActor {
    return {
      start: (node) => this.handle(node, true, (context) => actor.start(context)),
      message: (state, message, from, node) => {
        this.runOf(node).incarnations.get(from)?.outbox.arrived(message, node.self);
        return this.handle(node, false, (context) => actor.message?.(state, copy(message), from, context));
      },
      timer: (state, name, node) => this.handle(node, false, (context) => actor.timer?.(state, name, context)),
      request:
        actor.request &&
        ((state, request, node) => this.handle(node, false, (context) => actor.request!(state, request, context))),
      ballotOf: actor.ballotOf?.bind(actor),
      snapshot: actor.snapshot?.bind(actor),
    };
  }

  private handle<Result>(node: HostContext, isStart: boolean, handler: (context: Context) => Result): Result {
    const { shared, incarnations } = this.runOf(node);
    let incarnation = isStart ? undefined : incarnations.get(node.self);
    if (!incarnation) {
      incarnation = { node: node.self, run: shared, credit: 0, outbox: new Outbox() };
      incarnations.set(node.self, incarnation);
    }
    const activation: Activation = { node, step: node.cluster.steps, outbox: incarnation.outbox };
    try {
      const result = withBans(this, handler, activeContext(node, activation)) as Result;
      if (isPromise(result)) return result;
      shared.check(incarnation, isStart ? result : node.state, isStart);
      incarnation.outbox.check();
      return result;
    } finally {
      activation.node = undefined;
    }
  }

  private runOf({ cluster }: HostContext): Run {
    let run = this.runs.get(cluster);
    if (!run) {
      this.survivors = new Set();
      run = { shared: new SharedObjects(this.owners, this.actorParts, this.survivors), incarnations: new Map() };
      this.runs.set(cluster, run);
    }
    return run;
  }
}

// How a thread shows that it is alive: it counts the calls of a protocol's handlers in memory that another thread reads.
import type { Actor, Context } from '../../../sim/actor.ts';
import { Layout } from '../../../sim/layout.ts';
import type { System } from '../../../sim/protocol.ts';
import type { Experiment } from '../../experiment.ts';

/** The cells of a pulse. */
export const CELL = {
  /** Rises when a handler begins and when it ends, from 0 in each run. So it is odd while one is running. */
  edges: 0,
  /** Rises with each run. */
  runs: 1,
  /** The seed being run, counted from the first of the task; or LOADING, or PROBING. */
  place: 2,
  /** The system's id of the thread, where that is known. */
  thread: 3,
} as const;

export const LOADING = -2;
/** In the short fault-free run that precedes all seeds. */
export const PROBING = -1;

export function newPulse(): Int32Array {
  // A cache line or two of its own, so that threads do not slow each other.
  return new Int32Array(new SharedArrayBuffer(128));
}

/** What runs around each handler. */
interface Hooks {
  pulse: Int32Array;
  /** The value of `edges` at which `strike` is called in place of the handler. */
  readonly fatalEdge?: number;
  readonly strike?: () => never;
}

/** The same experiment, with its handlers counted in `hooks.pulse`. */
export function withPulse(experiment: Experiment, hooks: Hooks): Experiment {
  const layout = new Layout(countedSystem(experiment.layout.system, hooks));
  return Object.assign(Object.create(experiment), { layout });
}

function countedSystem(system: System, hooks: Hooks): System {
  const roles = Object.entries(system.roles).map(([name, role], at) => [
    name,
    { ...role, actor: countedActor(role.actor, hooks, at === 0) },
  ]);
  return { ...system, roles: Object.fromEntries(roles) };
}

function countedActor(actor: Actor, hooks: Hooks, startsFirst: boolean): Actor {
  const counted = <Handler>(handler: Handler): Handler => handler && countedHandler(handler, actor, hooks);
  const start = counted(actor.start);
  let firstNode: Context | undefined;
  return Object.assign(Object.create(actor), {
    message: counted(actor.message),
    timer: counted(actor.timer),
    request: counted(actor.request),
    start(context: Context) {
      // Each run has contexts of its own, and begins by starting the first node.
      if (startsFirst && context.index === 0 && context !== firstNode) {
        firstNode = context;
        hooks.pulse[CELL.runs]!++;
        hooks.pulse[CELL.edges] = 0;
      }
      return start(context);
    },
  });
}

function countedHandler<Handler>(handler: Handler, actor: Actor, hooks: Hooks): Handler {
  const call = (handler as (...values: unknown[]) => unknown).bind(actor);
  return ((a: unknown, b: unknown, c: unknown, d: unknown) => {
    const { pulse } = hooks;
    try {
      if (++pulse[CELL.edges]! === hooks.fatalEdge) hooks.strike!();
      return call(a, b, c, d);
    } finally {
      pulse[CELL.edges]!++;
    }
  }) as Handler;
}

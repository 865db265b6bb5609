// A worker thread shows that it is alive by counting handler calls in shared memory. The watchdog reads the counts from
// another thread. If the worker hangs or dies, they also say where it was.

import { ALL_STRATEGY_NAMES, type StrategyName } from '../../nemesis/mix.ts';
import type { Actor, Context } from '../../sim/api/actor.ts';
import type { System } from '../../sim/api/protocol.ts';
import { Layout } from '../../sim/cluster/layout.ts';
import { Node } from '../../sim/cluster/node.ts';
import type { Position } from '../../store/soak/lost-run.ts';
import type { Experiment } from '../../trial/experiment.ts';

/** The index of each number in a heartbeat. */
export const CELL = {
  /** Rises when a handler begins and when it ends, from 0 in each run. So it is odd while one is running. */
  edges: 0,
  /** Rises with each run, or with each timer of a built-in protocol. */
  runs: 1,
  /** The seed being run, counted from the first of the task; or LOADING, or PROBING. */
  place: 2,
  /** The system's id of the thread, where that is known. */
  thread: 3,
  /** The strategy of the latest seeded run, counted from 1. */
  strategy: 4,
  /** How many random numbers the running handler has drawn. The cells after this hold each bound, minus one. */
  draws: 5,
} as const;

const HEARTBEAT_BYTES = 1024;

export const LOADING = -2;
/** The `place` during the probe: the short run without faults that comes before any seed. */
export const PROBING = -1;

export function newHeartbeat(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(HEARTBEAT_BYTES));
}

export function positionOf(heartbeat: Int32Array): Position {
  const drawn = heartbeat.subarray(CELL.draws + 1, CELL.draws + 1 + heartbeat[CELL.draws]!);
  return {
    place: heartbeat[CELL.place]!,
    strategy: ALL_STRATEGY_NAMES[heartbeat[CELL.strategy]! - 1],
    edges: heartbeat[CELL.edges]!,
    bounds: Array.from(drawn, (less) => (less >>> 0) + 1),
  };
}

/** Makes every node in this thread record its draws. Wrapping each handler's context instead would slow every step. */
export function recordDraws(hooks: Hooks): void {
  const { random } = Node.prototype;
  Node.prototype.random = function (bound) {
    const value = random.call(this, bound);
    const { heartbeat } = hooks;
    if (CELL.draws + 1 + heartbeat[CELL.draws]! < heartbeat.length)
      heartbeat[CELL.draws + ++heartbeat[CELL.draws]!] = bound - 1;
    return value;
  };
}

/** What runs around each handler. */
interface Hooks {
  heartbeat: Int32Array;
  /** The value of `edges` at which `standIn` is called in place of the handler. */
  readonly standInAt?: number;
  readonly standIn?: (context: Context) => never;
}

/** The same experiment, with its handlers counted and its strategy noted in `hooks.heartbeat`. */
export function withHeartbeat(experiment: Experiment, hooks: Hooks): Experiment {
  const layout = new Layout(countedSystem(experiment.layout.system, hooks));
  const onRun = (strategy: StrategyName): void => {
    hooks.heartbeat[CELL.strategy] = ALL_STRATEGY_NAMES.indexOf(strategy) + 1;
    experiment.onRun?.(strategy);
  };
  const lightLayout = (): Layout => new Layout(countedSystem(experiment.lightLayout().system, hooks));
  return Object.assign(Object.create(experiment), { layout, lightLayout, onRun });
}

/**
 * For a built-in protocol, whose handlers are known to return. Counting each call would only slow it, so its timers
 * alone show that a long run is alive.
 */
export function withTimerHeartbeat(experiment: Experiment, hooks: Hooks): Experiment {
  const beating = (actor: Actor): Actor => ({
    ...actor,
    timer(state, name, context) {
      hooks.heartbeat[CELL.runs]!++;
      actor.timer?.(state, name, context);
    },
  });
  return Object.assign(Object.create(experiment), {
    layout: new Layout(withActors(experiment.layout.system, beating)),
  });
}

function countedSystem(system: System, hooks: Hooks): System {
  return withActors(system, (actor, at) => countedActor(actor, hooks, at === 0));
}

function withActors(system: System, replace: (actor: Actor, place: number) => Actor): System {
  const roles = Object.entries(system.roles).map(([name, role], at) => [
    name,
    { ...role, actor: replace(role.actor, at) },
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
        hooks.heartbeat[CELL.runs]!++;
        hooks.heartbeat[CELL.edges] = 0;
      }
      return start(context);
    },
  });
}

function countedHandler<Handler>(handler: Handler, actor: Actor, hooks: Hooks): Handler {
  return ((a: unknown, b: unknown, c: unknown, d: unknown) => {
    const { heartbeat } = hooks;
    heartbeat[CELL.draws] = 0;
    try {
      // The context is every handler's last argument.
      if (++heartbeat[CELL.edges]! === hooks.standInAt) hooks.standIn!((d ?? c ?? a) as Context);
      return (handler as (...values: unknown[]) => unknown).call(actor, a, b, c, d);
    } finally {
      heartbeat[CELL.edges]!++;
    }
  }) as Handler;
}

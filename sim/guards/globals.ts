/** While a user's handler runs, globals that would make a run unrepeatable are replaced by stand-ins that throw. */

import { webcrypto } from 'node:crypto';
import { performance } from 'node:perf_hooks';
import { isPromise } from '../../history/built-in-types.ts';
import { Breach } from '../cluster/breach.ts';

/** Frames of a console, which may read the clock and defer its writes without harm to the run. */
const LOGGING = /^\s+at (\w*Console\.|.*\bnode:(internal\/(console|streams|bootstrap)|net|tty)\b)/m;
const FRAMES_SEARCHED = 30;

const RANDOM = 'Use context.random(bound)';
const CLOCK = 'Use context.now()';
const TIMER = 'Use context.setTimer(name, ms)';

const REAL_DATE = Date;
const PERFORMANCE: typeof performance = Object.getPrototypeOf(performance);
const CRYPTO: typeof webcrypto = Object.getPrototypeOf(webcrypto);

let isBanning = false;
/** The handler's first mistake, kept so that its own `catch` cannot hide it. */
let mistake: Breach | undefined;
/** The globals that the stand-ins have replaced, while they are in place. */
let replaced: Globals | undefined;

// The globals are spelled out by name, since a loop over a table takes ten times as long.
function readGlobals() {
  return {
    'Math.random': Math.random,
    'crypto.randomUUID': CRYPTO.randomUUID,
    'crypto.getRandomValues': CRYPTO.getRandomValues,
    Date,
    'Date.now': REAL_DATE.now,
    'performance.now': PERFORMANCE.now,
    'process.hrtime': process.hrtime,
    setTimeout,
    setInterval,
    setImmediate,
    queueMicrotask,
    'process.nextTick': process.nextTick,
    "a promise's then": Promise.prototype.then,
  };
}

type Globals = ReturnType<typeof readGlobals>;

function writeGlobals(globals: Globals): void {
  Math.random = globals['Math.random'];
  CRYPTO.randomUUID = globals['crypto.randomUUID'];
  CRYPTO.getRandomValues = globals['crypto.getRandomValues'];
  globalThis.Date = globals.Date;
  REAL_DATE.now = globals['Date.now'];
  PERFORMANCE.now = globals['performance.now'];
  process.hrtime = globals['process.hrtime'];
  globalThis.setTimeout = globals.setTimeout;
  globalThis.setInterval = globals.setInterval;
  globalThis.setImmediate = globals.setImmediate;
  globalThis.queueMicrotask = globals.queueMicrotask;
  process.nextTick = globals['process.nextTick'];
  // biome-ignore lint/suspicious/noThenProperty: it is the promise's own method that is replaced and put back
  Promise.prototype.then = globals["a promise's then"];
}

/** Outside a handler each stand-in acts as the function that it replaced, which may be a test's fake. */
const STAND_INS = Object.fromEntries(
  Object.entries(readGlobals()).map(([name, real]) => [name, standIn(name, real)]),
) as Globals;

function standIn(name: string, real: CallableFunction): CallableFunction {
  const advice = /random/i.test(name) ? RANDOM : /Date|now|hrtime/.test(name) ? CLOCK : TIMER;
  const object = (called: string): void => {
    if (isBanning && !isLogging())
      refuse('determinism', `called ${called}, which the seed does not control. ${advice}`);
  };
  const target = (): CallableFunction => {
    const current = isBanning ? undefined : replaced?.[name as keyof Globals];
    // Code that saved a stand-in may have put it back as the global.
    return current && current !== STAND_INS[name as keyof Globals] ? current : real;
  };
  return new Proxy(real, {
    apply(_target, self, args) {
      object(name);
      return Reflect.apply(target(), self, args);
    },
    construct(_target, args, kind) {
      if (args.length === 0) object(`new ${name}()`);
      return Reflect.construct(target(), args, kind);
    },
    get: (_target, key) =>
      key === 'bigint'
        ? standIn(`${name}.bigint`, Reflect.get(target(), key))
        : Reflect.get(key === 'prototype' ? real : target(), key),
  });
}

function isLogging(): boolean {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = FRAMES_SEARCHED;
  const { stack = '' } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return LOGGING.test(stack.split(withBans.name)[0]!);
}

/** Ends the running handler with a violation. */
export function refuse(property: 'determinism' | 'exception', message: string): never {
  return endHandler(new Breach(property, message));
}

/** Throws the breach, and throws it again when the handler returns, in case the handler has caught it. */
export function endHandler(breach: Breach): never {
  if (isBanning) mistake ??= breach;
  throw breach;
}

/** Puts the stand-ins in place for all of `work`. They object only inside `withBans`, which then costs next to nothing. */
export function withStandIns<Result>(work: () => Result): Result {
  if (replaced) return work();
  replaced = readGlobals();
  writeGlobals(STAND_INS);
  try {
    return work();
  } finally {
    liftBans();
  }
}

/** Puts the globals back. */
export function liftBans(): void {
  if (replaced) writeGlobals(replaced);
  replaced = undefined;
  isBanning = false;
}

export type Handler = (this: unknown, ...given: never[]) => unknown;

/** Calls a handler of `actor` with the stand-ins objecting. The arguments are spelled out so that a step allocates nothing. */
export function withBans(actor: object, handler: Handler, a: unknown, b?: unknown, c?: unknown, d?: unknown): unknown {
  if (!replaced) return withStandIns(withBans.bind(undefined, actor, handler, a, b, c, d));
  isBanning = true;
  mistake = undefined;
  try {
    const result = handler.call(actor, a as never, b as never, c as never, d as never);
    // The cluster refuses a promise, which is the greater mistake, and keeps its rejection quiet.
    if (mistake && !isPromise(result)) throw mistake;
    return result;
  } catch (error) {
    throw mistake ?? error;
  } finally {
    isBanning = false;
  }
}

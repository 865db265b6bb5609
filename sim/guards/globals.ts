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

// The globals are spelled out by name, since a loop over a table takes ten times as long, at every step.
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

/** Outside a handler each stand-in calls the real function, in case some code has kept a reference to it. */
const STAND_INS = Object.fromEntries(
  Object.entries(readGlobals()).map(([name, real]) => [name, standIn(name, real)]),
) as Globals;

function standIn(name: string, real: CallableFunction): CallableFunction {
  const advice = /random/i.test(name) ? RANDOM : /Date|now|hrtime/.test(name) ? CLOCK : TIMER;
  const object = (called: string): void => {
    if (isBanning && !isLogging())
      refuse('determinism', `called ${called}, which the seed does not control. ${advice}`);
  };
  return new Proxy(real, {
    apply(_target, self, args) {
      object(name);
      return Reflect.apply(real, self, args);
    },
    construct(_target, args, kind) {
      if (args.length === 0) object(`new ${name}()`);
      return Reflect.construct(real, args, kind);
    },
    get: (_target, key) =>
      key === 'bigint' ? standIn(`${name}.bigint`, Reflect.get(real, key)) : Reflect.get(real, key),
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
  const breach = new Breach(property, message);
  if (isBanning) mistake ??= breach;
  throw breach;
}

/** Runs a handler with the stand-ins in place, and puts the globals back however it ends. */
export function withBans<Result>(handler: () => Result): Result {
  const globals = readGlobals();
  writeGlobals(STAND_INS);
  isBanning = true;
  mistake = undefined;
  try {
    const result = handler();
    // The cluster refuses a promise, which is the greater mistake, and keeps its rejection quiet.
    if (mistake && !isPromise(result)) throw mistake;
    return result;
  } catch (error) {
    throw mistake ?? error;
  } finally {
    isBanning = false;
    writeGlobals(globals);
  }
}

/** The members of `process` by which a program ends, or keeps from ending: exits, signals and uncaught errors. */
import { host } from '../runtime/host.ts';
import { type Callback, onUncaught } from '../runtime/loop.ts';
import type { EventEmitter } from './events.ts';
import { codedError, outOfRange, quoted, wrongType } from './internal/errors.ts';
import { timers } from './timers.ts';

/** Linux numbers them from 1 in this order. */
const SIGNALS = `HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU
  URG XCPU XFSZ VTALRM PROF WINCH IO PWR SYS`;
const NAMES = SIGNALS.split(/\s+/).map((name) => `SIG${name}`);
const HARMLESS = /^SIG(USR1|PIPE|CHLD|CONT|URG|XFSZ|WINCH)$/;
const STOPPING = /^SIG(STOP|TSTP|TTIN|TTOU)$/;

export interface Ending extends EventEmitter {
  exitCode?: unknown;
  _exiting: boolean;
  reallyExit(code?: unknown): never;
}

let exitCode: unknown;
let capture: Callback | null = null;

/** The kernel keeps only the lowest byte. */
export function exitStatus(code = exitCode): number {
  return Number(code ?? 0) & 0xff;
}

export function emitExit(process: Ending): void {
  if (process._exiting) return;
  process._exiting = true;
  process.emit('exit', Number(exitCode ?? 0));
}

export function takeSignal(process: Ending, name: string): void {
  if (process.listenerCount(name) === 0) host.exit(name);
  process.emit(name, name, NAMES.indexOf(name) + 1);
}

export function addEnding(process: Ending): void {
  Object.defineProperty(process, 'exitCode', { get: () => exitCode, set: setExitCode, enumerable: true });
  Object.assign(process, {
    _exiting: false,
    exit(code?: unknown): never {
      if (code !== undefined) setExitCode(code);
      emitExit(process);
      // Packages replace `reallyExit` and `emit` to hear of the exit last.
      return process.reallyExit(exitCode ?? 0);
    },
    reallyExit: (code: unknown = 0) => host.exit(exitStatus(code)),
    abort: () => host.exit('SIGABRT'),
    kill: (pid: unknown, signal?: string | number) => kill(process, pid, signal ?? 'SIGTERM'),
    hasUncaughtExceptionCaptureCallback: () => capture !== null,
    setUncaughtExceptionCaptureCallback(callback: Callback | null): void {
      if (callback !== null && typeof callback !== 'function')
        throw wrongType('fn', 'of type function or null', callback);
      if (callback && capture) {
        const message =
          '`process.setupUncaughtExceptionCapture()` was called while a capture callback was already active';
        throw codedError('ERR_UNCAUGHT_EXCEPTION_CAPTURE_ALREADY_SET', message);
      }
      capture = callback;
    },
  });
  onUncaught((origin, thrown, promise) => {
    const isRejection = origin === 'unhandledRejection';
    if (isRejection && process.emit(origin, thrown, promise)) return true;
    const error = isRejection ? asError(thrown) : thrown;
    process.emit('uncaughtExceptionMonitor', error, origin);
    if (!capture) return process.emit('uncaughtException', error, origin);
    capture(error);
    return true;
  });
}

function setExitCode(code: unknown): void {
  const number = typeof code === 'string' && code !== '' && !Number.isNaN(Number(code)) ? Number(code) : (code ?? 0);
  if (typeof number !== 'number') throw wrongType('code', 'of type number', code, quoted);
  if (!Number.isInteger(number)) {
    throw outOfRange('code', 'an integer', number);
  }
  exitCode = code;
}

function asError(reason: unknown): unknown {
  if (typeof reason === 'object' && reason !== null && Object.hasOwn(reason, 'stack')) return reason;
  const text = Object(reason) === reason ? Object.prototype.toString.call(reason) : String(reason);
  const error = codedError('ERR_UNHANDLED_REJECTION', `A promise was rejected with "${text}", and nothing handled it.`);
  return Object.assign(error, { name: 'UnhandledPromiseRejection' });
}

function kill(process: Ending, pid: unknown, signal: string | number): true {
  if (pid === null || !Number.isInteger(Number(pid))) throw wrongType('pid', 'of type number', pid);
  const number = typeof signal === 'number' ? signal : NAMES.indexOf(signal) + 1 || undefined;
  if (number === undefined) throw codedError('ERR_UNKNOWN_SIGNAL', `Unknown signal: ${signal}`, TypeError);
  const name = NAMES[number - 1];
  if (!name && number !== 0) throw Object.assign(codedError('EINVAL', 'kill EINVAL'), { errno: -22, syscall: 'kill' });
  // The program is alone on its machine, and in its process group.
  if (![0, host.pid].includes(Math.abs(Number(pid))))
    throw Object.assign(new Error('kill ESRCH'), { errno: -3, code: 'ESRCH', syscall: 'kill' });
  if (!name) return true;
  // As in Node, a signal that is on its way to a listener does not keep the process alive.
  if (process.listenerCount(name) > 0 && name !== 'SIGKILL')
    timers.setImmediate(() => process.emit(name, name, number)).unref();
  else if (STOPPING.test(name)) host.refuse(`process.kill with ${name}`, 'Use the fault `pause`.');
  else if (!HARMLESS.test(name)) host.exit(name);
  return true;
}

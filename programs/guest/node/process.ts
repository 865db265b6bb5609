import type { Readable, Writable } from 'node:stream';
import { defineLazily } from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';
import { nextTick, onUncaught } from '../runtime/loop.ts';
import { EventEmitter } from './events.ts';

const NS_A_MS = 1e6;
const VERSION = '20.19.0';
const USER = 1000;
const MEMORY = { rss: 2 ** 26, heapTotal: 2 ** 25, heapUsed: 2 ** 24, external: 0, arrayBuffers: 0 };

export interface Process extends EventEmitter {
  readonly exitCode?: unknown;
  readonly stdin: Readable;
  readonly stdout: Writable;
  readonly stderr: Writable;
}

let cwd: string;

/** Fills in what differs from one process to the next. */
export function identify(process: Process): void {
  cwd = host.cwd;
  Object.assign(process, { argv: [...host.argv], env: { ...host.env }, pid: host.pid });
}

export function logText(text: string): void {
  host.log([text.replace(/\n$/, '')]);
}

/** Nothing in it differs between machines or versions of Node. */
export function createProcess(): Process {
  const pipe = { ref() {}, unref() {} };
  const sink = (take: (text: string) => void): Writable => new (require('./internal/text-sink').TextSink)(take);
  const streams = (): typeof import('./stream.ts') => require('./stream');
  const process: Process = Object.assign(new EventEmitter() as Process, {
    version: `v${VERSION}`,
    versions: { node: VERSION, v8: '11.3.244.8', uv: '1.46.0', modules: '115', napi: '9', openssl: '3.0.15' },
    release: { name: 'node' },
    features: {},
    config: { variables: {} },
    execPath: '/usr/bin/node',
    argv0: 'node',
    ppid: 1,
    ...Object.fromEntries(['getuid', 'geteuid', 'getgid', 'getegid'].map((name) => [name, () => USER])),
    umask: () => 0o022,
    binding: (name: string) => {
      // Old packages try this, and catch the error.
      throw new Error(`No such module: ${name}`);
    },
    dlopen: (_module: unknown, path: string) => require('../runtime/commonjs').openAddon(String(path)),
    getBuiltinModule: (name: string) => require('../runtime/loader').createRequire()(name),
    openStdin: () => process.stdin.resume(),
    argv: [],
    execArgv: [],
    env: {},
    pid: 0,
    platform: 'linux',
    arch: 'x64',
    title: 'node',
    cwd: () => cwd,
    chdir(folder: string): void {
      cwd = require('node:fs').realpathSync(require('node:path').resolve(folder));
    },
    nextTick,
    exit(code: unknown = process.exitCode ?? 0): never {
      const listeners = process.listeners('exit');
      process.removeAllListeners('exit');
      for (const listener of listeners) listener.call(process, code);
      return host.exit(code);
    },
    abort: () => host.exit('SIGABRT'),
    kill(pid: number, signal: string | number = 'SIGTERM'): true {
      // The program is alone on its machine.
      if (pid !== host.pid) throw Object.assign(new Error('kill ESRCH'), { errno: -3, code: 'ESRCH', syscall: 'kill' });
      if (signal !== 0) setImmediate(() => process.emit(String(signal), signal) || host.exit(signal));
      return true;
    },
    emitWarning: (warning: unknown) => host.log([warning]),
    uptime: () => host.uptimeMs() / 1000,
    hrtime: Object.assign(hrtime, { bigint: () => BigInt(Math.round(host.uptimeMs() * NS_A_MS)) }),
    memoryUsage: Object.assign(() => ({ ...MEMORY }), { rss: () => MEMORY.rss }),
    [Symbol.toStringTag]: 'process',
    cpuUsage: () => ({ user: 0, system: 0 }),
  });
  defineLazily(process, {
    stdin: () => Object.assign(new (streams().Stream.Readable)({ read() {} }), pipe, { fd: 0 }),
    stdout: () => Object.assign(sink(host.print), pipe, { fd: 1 }),
    stderr: () => Object.assign(sink(logText), pipe, { fd: 2 }),
  });
  onUncaught(
    (origin, error, promise) =>
      (origin === 'unhandledRejection' && process.emit(origin, error, promise)) ||
      process.emit('uncaughtException', error, origin),
  );
  return process;
}

function hrtime([seconds, nanoseconds]: readonly [number, number] = [0, 0]): [number, number] {
  const elapsedMs = host.uptimeMs() - seconds * 1000 - nanoseconds / NS_A_MS;
  return [Math.floor(elapsedMs / 1000), (elapsedMs % 1000) * NS_A_MS];
}

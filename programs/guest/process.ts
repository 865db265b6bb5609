import type { Readable, Writable } from 'node:stream';
import { EventEmitter } from './events.ts';
import { host } from './host.ts';
import { nextTick, onUncaught } from './loop.ts';
import { borrow, defineLazily } from './realm.ts';

const NS_A_MS = 1e6;

export interface Process extends EventEmitter {
  readonly stdin: Readable;
  readonly stdout: Writable;
  readonly stderr: Writable;
}

export function logText(text: string): void {
  host.log([text.replace(/\n$/, '')]);
}

/** Nothing in it differs between machines, but for the version of Node. */
export function createProcess(): Process {
  const pipe = { isTTY: false, ref() {}, unref() {} };
  const streams = (): typeof import('./streams.ts') => require('./streams');
  const process: Process = Object.assign(new EventEmitter() as Process, {
    ...borrow('process', ['version', 'versions']),
    openStdin: () => process.stdin.resume(),
    argv: [...host.argv],
    execArgv: [],
    env: { ...host.env },
    pid: host.pid,
    platform: 'linux',
    arch: 'x64',
    title: 'node',
    cwd: () => (host.openDisk ? '/data' : '/'),
    nextTick,
    exit: (code: unknown = 0) => host.exit(code),
    abort: () => host.exit('SIGABRT'),
    kill: () => host.refuse('process.kill'),
    emitWarning: (warning: unknown) => host.log([warning]),
    uptime: () => host.uptimeMs() / 1000,
    hrtime: Object.assign(hrtime, { bigint: () => BigInt(host.uptimeMs()) * BigInt(NS_A_MS) }),
    memoryUsage: () => ({ rss: 0, heapTotal: 0, heapUsed: 0, external: 0, arrayBuffers: 0 }),
    cpuUsage: () => ({ user: 0, system: 0 }),
  });
  defineLazily(process, {
    stdin: () => Object.assign(new (streams().Stream.Readable)({ read() {} }), pipe, { fd: 0 }),
    stdout: () => Object.assign(streams().textSink(host.print), pipe, { fd: 1 }),
    stderr: () => Object.assign(streams().textSink(logText), pipe, { fd: 2 }),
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

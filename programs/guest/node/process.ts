import type { Readable, Writable } from 'node:stream';
import { defineLazily } from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';
import { nextTick } from '../runtime/loop.ts';
import { EventEmitter } from './events.ts';
import { codedError, wrongType } from './internal/errors.ts';
import { addEnding, type Ending } from './process-ending.ts';
import { createEnv } from './process-env.ts';
import { createReport, usage } from './process-usage.ts';
import { addWarnings } from './process-warnings.ts';

const NS_A_MS = 1e6;
const VERSION = '20.19.0';
const USER = 1000;

export interface Process extends Ending {
  readonly stdin: Readable;
  readonly stdout: Writable;
  readonly stderr: Writable;
}

let cwd: string;
/** The bits that a new file's mode loses. */
export let modeMask = 0o022;
/** Standard input, once the program has it and unless it has called `unref`. */
let heldStdin: Readable | undefined;

/** Standard input stays open, so a program that reads it never runs out of work. */
export function readsStdin(): boolean {
  return (
    heldStdin?.readable === true && (heldStdin.readableFlowing === true || heldStdin.listenerCount('readable') > 0)
  );
}

/** Fills in what differs from one process to the next. */
export function identify(process: Process): void {
  cwd = host.cwd;
  Object.assign(process, { argv: [...host.argv], env: createEnv(host.env), pid: host.pid });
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
    release: { name: 'node', lts: 'Iron' },
    features: {},
    config: { variables: {} },
    execPath: '/usr/bin/node',
    argv0: 'node',
    ppid: 1,
    ...Object.fromEntries(['getuid', 'geteuid', 'getgid', 'getegid'].map((name) => [name, () => USER])),
    getgroups: () => [USER],
    ...Object.fromEntries(['setuid', 'seteuid', 'setgid', 'setegid'].map((name) => [name, changeId(name)])),
    umask,
    debugPort: 9229,
    domain: null,
    // Stack traces name the lines of the source in either case.
    sourceMapsEnabled: false,
    setSourceMapsEnabled(sourceMapsEnabled: unknown): void {
      if (typeof sourceMapsEnabled !== 'boolean') throw wrongType('enabled', 'of type boolean', sourceMapsEnabled);
      Object.assign(process, { sourceMapsEnabled });
    },
    ref: (handle?: Partial<NodeJS.RefCounted>) => void handle?.ref?.(),
    unref: (handle?: Partial<NodeJS.RefCounted>) => void handle?.unref?.(),
    loadEnvFile(path: unknown = '.env'): void {
      const variables: object = require('node:util').parseEnv(require('node:fs').readFileSync(path, 'utf8'));
      for (const [name, value] of Object.entries(variables)) globalThis.process.env[name] ??= value;
    },
    binding: (name: string) => require('./process-binding').binding(name),
    dlopen: (_module: unknown, path: string) => require('../runtime/commonjs').openAddon(String(path)),
    getBuiltinModule: (name: string) => require('../runtime/loader').createRequire()(name),
    openStdin: () => process.stdin.resume(),
    argv: [],
    execArgv: [],
    // A program's node takes no flags. Packages look here for those of newer versions, and do without them.
    allowedNodeEnvironmentFlags: new Set<string>(),
    env: {},
    pid: 0,
    platform: 'linux',
    arch: 'x64',
    title: 'node',
    cwd: () => cwd,
    chdir,
    nextTick,
    uptime: () => host.uptimeMs() / 1000,
    hrtime: Object.assign(hrtime, { bigint: () => BigInt(Math.round(host.uptimeMs() * NS_A_MS)) }),
    [Symbol.toStringTag]: 'process',
    ...usage,
  });
  defineLazily(process, {
    report: createReport,
    stdin() {
      const stdin = new (streams().Stream.Readable)({ read() {} });
      const holding = (held: Readable | undefined) => (): Readable => {
        heldStdin = held;
        return stdin;
      };
      heldStdin = stdin;
      return Object.assign(stdin, { fd: 0, ref: holding(stdin), unref: holding(undefined) });
    },
    stdout: () => Object.assign(sink(host.print), pipe, { fd: 1 }),
    stderr: () => Object.assign(sink(logText), pipe, { fd: 2 }),
  });
  addEnding(process);
  addWarnings(process);
  return process;
}

function chdir(folder: unknown): void {
  if (typeof folder !== 'string') throw wrongType('directory', 'of type string', folder);
  try {
    cwd = require('node:fs').realpathSync(require('node:path').resolve(folder));
  } catch (error) {
    const { code, errno, message } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    const failure = new Error(`${message.split(',')[0]}, chdir '${cwd}' -> '${folder}'`);
    throw Object.assign(failure, { errno, code, syscall: 'chdir', path: cwd, dest: folder });
  }
}

function umask(mask?: unknown): number {
  const before = modeMask;
  if (mask === undefined) return before;
  const bits = typeof mask === 'string' && /^[0-7]+$/.test(mask) ? Number.parseInt(mask, 8) : mask;
  if (typeof bits === 'string') {
    const message = `The argument 'mask' must be a 32-bit unsigned integer or an octal string. Received '${bits}'`;
    throw codedError('ERR_INVALID_ARG_VALUE', message, TypeError);
  }
  if (typeof bits !== 'number') throw wrongType('mask', 'of type number', mask);
  modeMask = bits & 0o777;
  return before;
}

/** The program does not run as root, so it can only stay who it is. */
function changeId(syscall: string): (id: unknown) => void {
  return (id) => {
    if (id !== USER) throw Object.assign(codedError('EPERM', 'EPERM, Operation not permitted'), { errno: 1, syscall });
  };
}

function hrtime([seconds, nanoseconds]: readonly [number, number] = [0, 0]): [number, number] {
  const elapsedMs = host.uptimeMs() - seconds * 1000 - nanoseconds / NS_A_MS;
  return [Math.floor(elapsedMs / 1000), (elapsedMs % 1000) * NS_A_MS];
}

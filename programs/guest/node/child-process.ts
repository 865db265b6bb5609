/**
 * `child_process`, as on a machine with no other programs. Packages probe with it as they load, and go on without an
 * answer. A child that is started later has work to do, and so is refused.
 */
import { host } from '../runtime/host.ts';
import { isLoading } from '../runtime/loader.ts';
import { type Callback, nextTick } from '../runtime/loop.ts';
import { EventEmitter } from './events.ts';
import { Stream } from './stream.ts';

const ENOENT = -2;
const SHELL = '/bin/sh';
const ADVICE = 'Run the other program as a node of its own, with program().';

interface Command {
  readonly file: string;
  readonly args: readonly string[];
  readonly options: { readonly shell?: unknown; readonly encoding?: string; readonly stdio?: unknown };
}

function parse(file: unknown, rest: readonly unknown[], usesShell = false): Command {
  const args = (rest.find(Array.isArray) ?? []).map(String);
  const options: Command['options'] = rest.find((one) => typeof one === 'object' && one && !Array.isArray(one)) ?? {};
  if (usesShell || options.shell) return { file: SHELL, args: ['-c', [file, ...args].join(' ')], options };
  return { file: String(file), args, options };
}

function failToStart(name: string, { file, args }: Command): Error {
  const isSync = name.endsWith('Sync');
  // Node itself is on every machine that runs the program.
  if (file === process.execPath || !(isSync || isLoading())) host.refuse(`child_process.${name}`, ADVICE);
  const syscall = `${isSync ? 'spawnSync' : 'spawn'} ${file}`;
  const fields = { errno: ENOENT, code: 'ENOENT', syscall, path: file, spawnargs: args };
  const error = Object.assign(new Error(`${syscall} ENOENT`), fields);
  host.noteProbe(error, `child_process.${name}`);
  return error;
}

class ChildProcess extends EventEmitter {
  readonly pid = undefined;
  readonly connected = false;
  readonly killed = false;
  readonly signalCode = null;
  exitCode: number | null = null;
  readonly stdin = new Stream.Writable({ write: (_chunk, _encoding, done) => done() });
  readonly stdout = new Stream.Readable({ read() {} });
  readonly stderr = new Stream.Readable({ read() {} });
  readonly stdio = [this.stdin, this.stdout, this.stderr];

  spawn(): never {
    return host.refuse('child_process.ChildProcess', ADVICE);
  }

  kill(): boolean {
    return false;
  }

  ref(): void {}
  unref(): void {}
}

function start(command: Command, error: Error): ChildProcess {
  const child = Object.assign(new ChildProcess(), {
    spawnfile: command.file,
    spawnargs: [command.file, ...command.args],
  });
  nextTick(() => {
    child.exitCode = ENOENT;
    child.emit('error', error);
    child.stdin.destroy();
    for (const stream of [child.stdout, child.stderr]) stream.resume().push(null);
    setImmediate(() => child.emit('close', ENOENT, null));
  });
  return child;
}

function withCallback(name: string, usesShell: boolean): Callback {
  function execute(file: unknown, ...rest: unknown[]): ChildProcess {
    const command = parse(file, rest, usesShell);
    const callback = rest.find((one) => typeof one === 'function');
    const error = Object.assign(failToStart(name, command), {
      cmd: [file, ...(usesShell ? [] : command.args)].join(' '),
    });
    const output = command.options.encoding === 'buffer' ? Buffer.alloc(0) : '';
    return start(command, error).on('error', () => callback?.(error, output, output));
  }
  function promised(file: unknown, ...rest: unknown[]): Promise<never> {
    let child: ChildProcess | undefined;
    const promise = new Promise<never>((_resolve, reject) => {
      child = execute(file, ...rest, (error: Error, stdout: unknown, stderr: unknown) =>
        reject(Object.assign(error, { stdout, stderr })),
      );
    });
    return Object.assign(promise, { child });
  }
  return Object.defineProperties(execute, {
    name: { value: name },
    [Symbol.for('nodejs.util.promisify.custom')]: { value: promised },
  });
}

function runSync(name: string, command: Command) {
  return {
    error: failToStart(name, command),
    status: null,
    signal: null,
    output: null,
    pid: 0,
    stdout: null,
    stderr: null,
  };
}

function throwResult(result: ReturnType<typeof runSync>): never {
  throw Object.assign(result.error, result);
}

export const childProcess = {
  ChildProcess,
  exec: withCallback('exec', true),
  execFile: withCallback('execFile', false),
  execSync: (command: unknown, ...rest: unknown[]) => throwResult(runSync('execSync', parse(command, rest, true))),
  execFileSync: (file: unknown, ...rest: unknown[]) => throwResult(runSync('execFileSync', parse(file, rest))),
  spawnSync: (file: unknown, ...rest: unknown[]) => runSync('spawnSync', parse(file, rest)),
  spawn(file: unknown, ...rest: unknown[]): ChildProcess {
    const command = parse(file, rest);
    return start(command, failToStart('spawn', command));
  },
  fork: () => host.refuse('child_process.fork', ADVICE),
};

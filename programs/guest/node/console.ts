import type { InspectOptions } from 'node:util';
import { isHalted } from '../runtime/halt.ts';
import { host, type Members } from '../runtime/host.ts';
import type { Callback } from '../runtime/loop.ts';
import { codedError, wrongType } from './internal/errors.ts';
import { isInert } from './internal/inert.ts';
import { format, inspection } from './internal/inspect.ts';

type Destination = Pick<NodeJS.WritableStream, 'write'> & Partial<NodeJS.EventEmitter> & { readonly isTTY?: boolean };
/** `text` formats the values. */
type Print = (text: () => string, values: readonly unknown[]) => void;

interface ConsoleOptions {
  readonly stdout: Destination;
  readonly stderr?: Destination;
  readonly ignoreErrors?: boolean;
  readonly inspectOptions?: InspectOptions;
  readonly groupIndentation?: number;
}

interface Output extends Pick<ConsoleOptions, 'inspectOptions' | 'groupIndentation'> {
  readonly stdout: () => Destination;
  readonly toOut: Print;
  readonly toError: Print;
}

/** Where a console keeps the methods that those of the prototype pass on to. */
const METHODS = Symbol('methods');

const createState = () => ({ indent: '', counts: new Map<string, number>(), startsMs: new Map<string, number>() });

/** The global console's state lies outside any closure, so that it is put back for the next process. */
const globalState = createState();

function methods(
  { stdout, toOut, toError, inspectOptions, groupIndentation = 2 }: Output,
  state = createState(),
): Members {
  const plain = (values: unknown[]): string =>
    inspectOptions ? inspection().formatWithOptions(inspectOptions, ...values) : format(...values);
  const print = (to: Print, values: unknown[]): void =>
    to(() => (state.indent ? plain(values).replace(/^/gm, state.indent) : plain(values)), values);
  const group = (labels: unknown[]): void => {
    if (labels.length > 0) print(toOut, labels);
    state.indent += ' '.repeat(groupIndentation);
  };
  const printTime = (method: string, label: string, rest: unknown[]): void => {
    const startMs = state.startsMs.get(label);
    if (startMs === undefined) process.emitWarning(`No such label '${label}' for console.${method}()`);
    else print(toOut, ['%s: %s', label, duration(host.uptimeMs() - startMs), ...rest]);
  };
  return {
    log: (...values: unknown[]) => print(toOut, values),
    info: (...values: unknown[]) => print(toOut, values),
    debug: (...values: unknown[]) => print(toOut, values),
    dirxml: (...values: unknown[]) => print(toOut, values),
    error: (...values: unknown[]) => print(toError, values),
    warn: (...values: unknown[]) => print(toError, values),
    dir: (value: unknown, options?: object) =>
      print(toOut, [inspection().inspect(value, { customInspect: false, ...inspectOptions, ...options })]),
    trace: (...values: unknown[]) =>
      print(toError, [Object.assign(new Error(plain(values)), { name: 'Trace' }).stack!.replace(/^Error/, 'Trace')]),
    assert(holds: unknown, ...values: unknown[]): void {
      if (!holds)
        print(toError, [values.length > 0 ? `Assertion failed: ${values[0]}` : 'Assertion failed', ...values.slice(1)]);
    },
    table(data: unknown, columns?: readonly string[]): void {
      if (columns !== undefined && !Array.isArray(columns))
        throw wrongType('properties', 'an instance of Array', columns);
      print(toOut, [
        typeof data === 'object' && data !== null ? require('./console-table').table(data, columns) : data,
      ]);
    },
    group: (...labels: unknown[]) => group(labels),
    groupCollapsed: (...labels: unknown[]) => group(labels),
    groupEnd(): void {
      state.indent = state.indent.slice(groupIndentation);
    },
    count(label: unknown = 'default'): void {
      const count = (state.counts.get(`${label}`) ?? 0) + 1;
      state.counts.set(`${label}`, count);
      print(toOut, [`${label}: ${count}`]);
    },
    countReset(label: unknown = 'default'): void {
      if (!state.counts.delete(`${label}`)) process.emitWarning(`Count for '${label}' does not exist`);
    },
    time(label: unknown = 'default'): void {
      if (state.startsMs.has(`${label}`)) process.emitWarning(`Label '${label}' already exists for console.time()`);
      else state.startsMs.set(`${label}`, host.uptimeMs());
    },
    timeLog: (label: unknown = 'default', ...rest: unknown[]) => printTime('timeLog', `${label}`, rest),
    timeEnd(label: unknown = 'default'): void {
      printTime('timeEnd', `${label}`, []);
      state.startsMs.delete(`${label}`);
    },
    clear(): void {
      if (!stdout().isTTY) return;
      stdout().write('\x1b[1;1H');
      stdout().write('\x1b[0J');
    },
  };
}

function duration(ms: number): string {
  if (ms < 1000) return `${Number(ms.toFixed(3))}ms`;
  if (ms < 60_000) return `${(ms / 1000).toFixed(3)}s`;
  const clock = new Date(ms).toISOString().slice(11, 23);
  return ms < 3_600_000 ? `${clock.slice(3).replace(/^0/, '')} (m:ss.mmm)` : `${clock.replace(/^0/, '')} (h:mm:ss.mmm)`;
}

/** A console does not fail because its stream has. */
function ignoringErrors(stream: Destination): Print {
  const ignore = (): void => {};
  return (text) => {
    const line = `${text()}\n`;
    try {
      stream.write(line, (error) => {
        if (error && stream.listenerCount?.('error') === 0) stream.once?.('error', ignore);
      });
    } catch (error) {
      if (isHalted) throw error;
    }
  };
}

/** Looks up `write` at each call, since programs replace it to keep stray output off the wire. */
function writingTo(stream: () => Destination): Print {
  return (text) => void stream().write(`${text()}\n`);
}

/** It may be called without `new`, so it is no class. */
function Console(this: unknown, first?: Destination | ConsoleOptions, second?: Destination, third?: boolean): unknown {
  if (!(this instanceof Console)) return Reflect.construct(Console, [first, second, third]);
  const options = !first || 'write' in first ? { stdout: first!, stderr: second, ignoreErrors: third } : first;
  const { stdout, stderr = stdout, ignoreErrors = true } = options;
  for (const [name, stream] of Object.entries({ stdout, stderr })) {
    if (typeof stream?.write === 'function') continue;
    throw codedError(
      'ERR_CONSOLE_WRITABLE_STREAM',
      `Console expects a writable stream instance for ${name}`,
      TypeError,
    );
  }
  const to = (stream: Destination): Print => (ignoreErrors ? ignoringErrors(stream) : writingTo(() => stream));
  const own = methods({ ...options, stdout: () => stdout, toOut: to(stdout), toError: to(stderr) });
  Object.defineProperties(this, { [METHODS]: { value: own }, _stdout: { value: stdout }, _stderr: { value: stderr } });
  // A method of a subclass takes the place of the usual one.
  for (const name of Object.keys(own))
    Reflect.set(this, name, Object.defineProperty(Reflect.get(this, name).bind(this), 'name', { value: name }));
  return this;
}

function passingOn(name: string): Callback {
  const holder = {
    [name](this: { [METHODS]: Record<string, Callback> }, ...values: unknown[]): unknown {
      return this[METHODS][name]!(...values);
    },
  };
  return holder[name]!;
}

export function createConsole(process: { stdout: Destination; stderr: Destination }): Members {
  const toError: Print = (text, values) => {
    // Standard error is made only once the program uses it, which it must have done to replace `write`.
    const stderr: Destination | undefined = Object.getOwnPropertyDescriptor(process, 'stderr')?.value;
    if (stderr && Object.hasOwn(stderr, 'write')) stderr.write(`${text()}\n`);
    // The host turns the object into text only if a trace reads the log.
    else host.log(values.every((value) => isInert(value)) ? ['%s', { toString: text }] : [text()]);
  };
  const stdout = (): Destination => process.stdout;
  const own = methods({ stdout, toOut: writingTo(stdout), toError }, globalState);
  for (const name of Object.keys(own)) Console.prototype[name] = passingOn(name);
  const console: Members = Object.assign(Object.create(Console.prototype), own, {
    Console,
    // These serve only a debugger.
    timeStamp() {},
    profile() {},
    profileEnd() {},
    context: () => ({ ...own }),
    createTask: () => ({ run: (work: () => unknown) => work() }),
  });
  Object.defineProperty(console, METHODS, { value: own });
  // Loggers write to these.
  for (const name of ['stdout', 'stderr'] as const) {
    const set = (value: unknown): unknown => Object.defineProperty(console, `_${name}`, { value, writable: true });
    Object.defineProperty(console, `_${name}`, { get: () => process[name], set, configurable: true });
  }
  return console;
}

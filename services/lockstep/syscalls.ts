/** The blocking system calls of syscalls.c. */
import { getSystemErrorName } from 'node:util';
import { InputError } from '../../history/input-error.ts';

/** Each returns the negated errno if it fails. */
export interface Addon {
  /** `strings` has the folder and the log, the command, and the environment. The child's descriptor 3 is the other end of `lifeline`. */
  spawn(strings: Uint8Array, lifeline: Int32Array): number;
  /** Waits for a child to end, and returns its wait status. */
  reap(pid: number): number;
  listen(path: Uint8Array): number;
  connect(path: Uint8Array): number;
  accept(fd: number): number;
  close(fd: number): number;
  read(fd: number, into: ArrayBufferView): number;
  write(fd: number, bytes: ArrayBufferView): number;
  /** `entries` holds a `struct pollfd` in each two integers. */
  poll(entries: Int32Array, timeoutMs: number): number;
}

export interface Launch {
  readonly command: readonly string[];
  readonly folder: string;
  readonly env: Readonly<Record<string, string>>;
  /** The file that gets its output. */
  readonly log: string;
}

export interface Child {
  readonly pid: number;
  /** A socket that ends once the child and all of its own children have, and that they see end if this process dies. */
  readonly lifeline: number;
}

const POLLIN = 1;

export function checked(result: number, action: string): number {
  if (result < 0) throw new InputError(`Cannot ${action}: ${getSystemErrorName(result)}.`);
  return result;
}

export function spawn(addon: Addon, { command, folder, env, log }: Launch): Child {
  const lists = [[folder, log], command, Object.entries(env).map(([name, value]) => `${name}=${value}`)];
  const strings = Buffer.from(lists.map((list) => `${list.map((text) => `${text}\0`).join('')}\0`).join(''));
  const lifeline = new Int32Array(1);
  const pid = checked(addon.spawn(strings, lifeline), `start ${command[0]}`);
  return { pid, lifeline: lifeline[0]! };
}

/** Those of `fds` that have something to read or have ended, once any has or the time is up. */
export function readable(addon: Addon, fds: readonly number[], timeoutMs: number): number[] {
  const entries = new Int32Array(2 * fds.length);
  for (const [at, fd] of fds.entries()) entries.set([fd, POLLIN], 2 * at);
  if (checked(addon.poll(entries, timeoutMs), 'wait for a server') === 0) return [];
  return fds.filter((_, at) => entries[2 * at + 1]! >>> 16 !== 0);
}

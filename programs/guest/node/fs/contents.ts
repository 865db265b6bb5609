/** The functions that open, read, write and sync files. */
import { host } from '../../runtime/host.ts';
import {
  checkedBytes,
  checkedView,
  checkSignal,
  creationMode,
  descriptor,
  integer,
  type Options,
  parseFlags,
  parseOptions,
  parsePosition,
  pathText,
  wrongArgument,
} from './arguments.ts';
import { files } from './disk.ts';
import { absolute, type Operation, system } from './operation.ts';

const [STDIN, STDOUT, STDERR] = [0, 1, 2];
/** What is written to this descriptor is thrown away. */
const NULL_DEVICE = 3;
const DEVICES = new Map(
  Object.entries({ '/dev/stdin': STDIN, '/dev/stdout': STDOUT, '/dev/stderr': STDERR, '/dev/null': NULL_DEVICE }),
);

/** The span of a buffer and the position in a file, as options. */
interface Span {
  readonly offset?: unknown;
  readonly length?: unknown;
  readonly position?: unknown;
}

export function isDevice(fd: number): boolean {
  return fd <= NULL_DEVICE;
}

export function* open(path: unknown, flags?: unknown, mode?: unknown): Operation<number> {
  const [name, bits, permissions] = [pathText(path), parseFlags(flags), creationMode(mode, 0o666)];
  if (/^\/dev\/u?random$/.test(name)) host.refuse(name, 'Use crypto.randomBytes.');
  yield;
  return DEVICES.get(name) ?? system('open', () => files.open(absolute(name), bits, permissions), name);
}

export function* close(given: unknown): Operation {
  const fd = descriptor(given);
  yield;
  closeNow(fd);
}

function closeNow(fd: number): void {
  if (!isDevice(fd)) system('close', () => files.close(fd));
}

function readNow(fd: number, into: Uint8Array, position?: number): number {
  // A program's standard input is empty.
  return isDevice(fd) ? 0 : system('read', () => files.read(fd, into, position));
}

function writeNow(fd: number, data: Uint8Array, position?: number): number {
  if (fd === STDOUT || fd === STDERR) (fd === STDOUT ? process.stdout : process.stderr).write(Buffer.from(data));
  return isDevice(fd) ? data.length : system('write', () => files.write(fd, data, position));
}

/** One call reads or writes no more than this. */
const MOST_BYTES = 2 ** 31 - 1;

function parseSpan(buffer: unknown, rest: readonly unknown[]): [Uint8Array, position: number | undefined] {
  const view = checkedView(buffer);
  const [first, length, position] = rest;
  const span: Span = typeof first === 'object' && first !== null ? first : { offset: first, length, position };
  const start = integer(span.offset ?? 0, 'offset', 0, view.length);
  const count = integer(span.length ?? view.length - start, 'length', 0, Math.min(view.length - start, MOST_BYTES));
  return [view.subarray(start, start + count), parsePosition(span.position)];
}

export function* read(given: unknown, buffer: unknown, ...rest: unknown[]): Operation<number> {
  const fd = descriptor(given);
  const [into, position] = parseSpan(buffer, rest);
  if (into.length === 0) return 0;
  yield;
  return readNow(fd, into, position);
}

/** `read` may be given a buffer, options that hold one, or nothing. */
export function withBuffer([first, ...rest]: unknown[]): unknown[] {
  if (ArrayBuffer.isView(first) || (rest.length > 0 && first !== null)) return [first, ...rest];
  return [(first as { buffer?: unknown } | undefined)?.buffer ?? Buffer.alloc(16384), first];
}

export function* write(given: unknown, data: unknown, ...rest: unknown[]): Operation<number> {
  const fd = descriptor(given);
  const [bytes, position] = ArrayBuffer.isView(data)
    ? parseSpan(data, rest)
    : [checkedBytes(data, rest[1], 'buffer'), parsePosition(rest[0])];
  yield;
  return writeNow(fd, bytes, position);
}

function checkedViews(buffers: unknown): Uint8Array[] {
  if (Array.isArray(buffers) && buffers.every(ArrayBuffer.isView)) return buffers.map((buffer) => checkedView(buffer));
  throw wrongArgument('buffers', 'an ArrayBufferView[]', buffers);
}

export function* readv(given: unknown, buffers: unknown, position?: unknown): Operation<number> {
  const [fd, views, start] = [descriptor(given), checkedViews(buffers), parsePosition(position)];
  yield;
  return views.reduce((count, view) => count + readNow(fd, view, start === undefined ? start : start + count), 0);
}

export function* writev(given: unknown, buffers: unknown, position?: unknown): Operation<number> {
  const [fd, views] = [descriptor(given), checkedViews(buffers)];
  yield;
  return writeNow(fd, Buffer.concat(views), parsePosition(position));
}

function* sync(given: unknown, name: 'fsync' | 'fdatasync'): Operation {
  const fd = descriptor(given);
  const changeCount = files.changeCount();
  yield true;
  if (!isDevice(fd)) system(name, () => files.sync(fd, changeCount, name));
}

export const fsync = (fd: unknown): Operation => sync(fd, 'fsync');
export const fdatasync = (fd: unknown): Operation => sync(fd, 'fdatasync');

export function* ftruncate(given: unknown, length: unknown = 0): Operation {
  const [fd, size] = [descriptor(given), Math.max(0, integer(length, 'len', Number.MIN_SAFE_INTEGER))];
  yield;
  system('ftruncate', () => files.truncate(fd, size));
}

export function truncate(file: unknown, length?: unknown): Operation {
  return withFile(file, { flag: 'r+' }, (fd) => ftruncate(fd, length));
}

/** Uses a descriptor or a FileHandle as it is. A path is opened, and then closed in the same step as its last use. */
function* withFile<Result>(file: unknown, options: Options, use: (fd: number) => Operation<Result>): Operation<Result> {
  const given = typeof file === 'number' ? file : (file as { fd?: number } | undefined)?.fd;
  if (options.signal?.aborted) {
    yield;
    checkSignal(options.signal);
  }
  if (given !== undefined) return yield* use(descriptor(given));
  const fd = yield* open(file, options.flag, options.mode);
  try {
    return yield* use(fd);
  } finally {
    closeNow(fd);
  }
}

export function readFile(file: unknown, given?: unknown): Operation<Buffer | string> {
  const options = parseOptions(given);
  return withFile(file, options, function* (fd) {
    yield;
    checkSignal(options.signal);
    const buffer = Buffer.alloc(isDevice(fd) ? 0 : system('fstat', () => files.stat(fd, true)).size);
    const contents = buffer.subarray(0, readNow(fd, buffer));
    return options.encoding && options.encoding !== 'buffer' ? contents.toString(options.encoding) : contents;
  });
}

export function* writeFile(file: unknown, data: unknown, given?: unknown, usualFlag = 'w'): Operation {
  const options = parseOptions(given);
  const bytes = checkedBytes(data, options.encoding);
  yield* withFile(file, { ...options, flag: options.flag || usualFlag }, function* (fd) {
    yield;
    checkSignal(options.signal);
    for (let done = 0; done < bytes.length; ) done += writeNow(fd, bytes.subarray(done));
    if (options.flush) yield* fsync(fd);
  });
}

export function appendFile(file: unknown, data: unknown, options?: unknown): Operation {
  return writeFile(file, data, options, 'a');
}

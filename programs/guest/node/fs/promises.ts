/** `fs/promises` and its FileHandle. */
import { EventEmitter } from 'node:events';
import * as fs from 'node:fs';
import { Readable } from 'node:stream';
import { host, type Members } from '../../runtime/host.ts';
import { codedError } from '../internal/errors.ts';
import { checkSignal, type Options, parseOptions } from './arguments.ts';
import * as contents from './contents.ts';
import { constants, ON_PATHS } from './functions.ts';
import { fchmod, fchown, fstat, futimes } from './metadata.ts';
import { type Operation, promised } from './operation.ts';

class FileHandle extends EventEmitter {
  #fd: number;
  readonly #running = new Set<Promise<unknown>>();
  #closing: Promise<void> | undefined;

  constructor(fd: number) {
    super();
    this.#fd = fd;
  }

  get fd(): number {
    return this.#fd;
  }

  async read(...given: unknown[]): Promise<object> {
    const [buffer, ...rest] = contents.withBuffer(given);
    return result({ bytesRead: await this.#run('read', (fd) => contents.read(fd, buffer, ...rest)), buffer });
  }

  async readv(buffers: unknown, position?: unknown): Promise<object> {
    return result({ bytesRead: await this.#run('readv', (fd) => contents.readv(fd, buffers, position)), buffers });
  }

  async write(buffer: unknown, ...rest: unknown[]): Promise<object> {
    return result({ bytesWritten: await this.#run('write', (fd) => contents.write(fd, buffer, ...rest)), buffer });
  }

  async writev(buffers: unknown, position?: unknown): Promise<object> {
    return result({ bytesWritten: await this.#run('writev', (fd) => contents.writev(fd, buffers, position)), buffers });
  }

  readFile(options?: unknown): Promise<unknown> {
    return this.#run('readFile', (fd) => contents.readFile(fd, options));
  }

  async writeFile(data: unknown, given?: unknown): Promise<void> {
    if (!isChunked(data)) return this.#run('writeFile', (fd) => contents.writeFile(fd, data, given));
    const options = parseOptions(given);
    for await (const chunk of data) await this.writeFile(chunk, { ...options, flush: false });
    if (options.flush) await this.sync();
  }

  appendFile(data: unknown, options?: unknown): Promise<void> {
    return this.writeFile(data, options);
  }

  sync(): Promise<void> {
    return this.#run('fsync', contents.fsync);
  }

  datasync(): Promise<void> {
    return this.#run('fdatasync', contents.fdatasync);
  }

  truncate(length?: unknown): Promise<void> {
    return this.#run('ftruncate', (fd) => contents.ftruncate(fd, length));
  }

  stat(options?: Options): Promise<unknown> {
    return this.#run('fstat', (fd) => fstat(fd, options));
  }

  chmod(mode: unknown): Promise<void> {
    return this.#run('fchmod', (fd) => fchmod(fd, mode));
  }

  chown(uid: unknown, gid: unknown): Promise<void> {
    return this.#run('fchown', (fd) => fchown(fd, uid, gid));
  }

  utimes(atime: unknown, mtime: unknown): Promise<void> {
    return this.#run('futimes', (fd) => futimes(fd, atime, mtime));
  }

  createReadStream(options?: object): fs.ReadStream {
    return fs.createReadStream('', { ...options, fd: this as never });
  }

  createWriteStream(options?: object): fs.WriteStream {
    return fs.createWriteStream('', { ...options, fd: this as never });
  }

  readLines(options?: object): unknown {
    return require('node:readline').createInterface({ input: this.createReadStream(options), crlfDelay: Infinity });
  }

  readableWebStream(options?: { type?: string }): unknown {
    if (options?.type === 'bytes')
      host.refuse('readableWebStream as a stream of bytes', 'Leave out the option `type`.');
    if (this.#closing) throw codedError('ERR_INVALID_STATE', 'Invalid state: The FileHandle is closed');
    return Readable.toWeb(this.createReadStream({ autoClose: false }));
  }

  /** Closes the file once the calls under way have ended. It is bound, as in Node, since libraries pass it on alone. */
  close = (): Promise<void> => {
    if (this.#closing) return this.#closing;
    const closeNow = (): Promise<void> => {
      const fd = this.#fd;
      this.#fd = -1;
      return promised(contents.close(fd));
    };
    const closeWhenIdle = (): Promise<void> =>
      this.#running.size === 0 ? closeNow() : Promise.allSettled(this.#running).then(closeWhenIdle);
    this.#closing = closeWhenIdle();
    this.emit('close');
    return this.#closing;
  };

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #run<Result>(syscall: string, start: (fd: number) => Operation<Result>): Promise<Result> {
    if (this.#fd < 0) throw Object.assign(new Error('file closed'), { code: 'EBADF', syscall });
    const running = promised(start(this.#fd));
    this.#running.add(running);
    try {
      return await running;
    } finally {
      this.#running.delete(running);
    }
  }
}

function result(fields: object): object {
  return Object.assign(Object.create(null), fields);
}

function isChunked(data: unknown): data is AsyncIterable<unknown> {
  if (typeof data !== 'object' || data === null || ArrayBuffer.isView(data)) return false;
  return Symbol.iterator in data || Symbol.asyncIterator in data;
}

async function open(path: unknown, flags?: unknown, mode?: unknown): Promise<FileHandle> {
  return new FileHandle(await promised(contents.open(path, flags, mode)));
}

async function writeFile(file: unknown, data: unknown, given: unknown, usualFlag: string): Promise<void> {
  if (file instanceof FileHandle) return file.writeFile(data, given);
  if (!isChunked(data)) return promised(contents.writeFile(file, data, given, usualFlag));
  const options = parseOptions(given);
  checkSignal(options.signal);
  const handle = await open(file, options.flag || usualFlag, options.mode);
  await handle.writeFile(data, options).finally(handle.close);
}

export const promises: Members = { constants };
for (const [name, start] of Object.entries(ON_PATHS)) {
  promises[name] = async (...values: unknown[]) => promised(start(...values));
}
Object.assign(promises, {
  open,
  writeFile: (file: unknown, data: unknown, options: unknown) => writeFile(file, data, options, 'w'),
  appendFile: (file: unknown, data: unknown, options: unknown) => writeFile(file, data, options, 'a'),
});

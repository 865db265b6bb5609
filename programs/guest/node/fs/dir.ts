import { nextTick } from '../../runtime/loop.ts';
import { codedError } from '../internal/errors.ts';
import { parseOptions, pathText } from './arguments.ts';
import { readdir } from './directories.ts';
import type { Done, Operation } from './operation.ts';
import type { Dirent } from './stats.ts';

/** An open directory. It lists the names that were there when it was opened. */
export class Dir {
  readonly path: string;
  /** The unread entries in reverse order, or undefined once the directory is closed. */
  #entries: Dirent[] | undefined;

  constructor(path: string, entries: Dirent[]) {
    this.path = path;
    this.#entries = entries.reverse();
  }

  readSync(): Dirent | null {
    return this.#open().pop() ?? null;
  }

  closeSync(): void {
    this.#open();
    this.#entries = undefined;
  }

  read(callback?: Done<Dirent | null>): Promise<Dirent | null> | undefined {
    return promiseOrCall(() => this.readSync(), callback);
  }

  close(callback?: Done<void>): Promise<void> | undefined {
    return promiseOrCall(() => this.closeSync(), callback);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Dirent> {
    try {
      for (let entry = this.readSync(); entry; entry = this.readSync()) yield entry;
    } finally {
      this.#entries = undefined;
    }
  }

  #open(): Dirent[] {
    if (this.#entries) return this.#entries;
    throw codedError('ERR_DIR_CLOSED', 'Directory handle was closed');
  }
}

function promiseOrCall<Result>(work: () => Result, callback: Done<Result> | undefined): Promise<Result> | undefined {
  const promise = new Promise<Result>((resolve) => resolve(work()));
  if (!callback) return promise;
  promise.then(
    (result) => nextTick(() => callback(null, result)),
    (error) => nextTick(() => callback(error)),
  );
  return undefined;
}

export function* opendir(path: unknown, options?: unknown): Operation<Dir> {
  const entries = yield* readdir(path, { ...parseOptions(options), withFileTypes: true }, 'opendir');
  return new Dir(pathText(path), entries as Dirent[]);
}

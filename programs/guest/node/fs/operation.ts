/**
 * Each function of `fs` is written once, as a generator. It checks its arguments, and then yields wherever Node would
 * hand a call to its thread pool. The sync form runs straight through; the other forms go on in a later step.
 */
import { bound } from '../../runtime/async-context.ts';
import { nextTick } from '../../runtime/loop.ts';
import { disk } from './disk.ts';

/** An operation yields before each call on the thread pool. It yields true if that call is a sync, which is slow. */
export type Operation<Result = void> = Generator<boolean | undefined, Result, undefined>;
export type Done<Result> = (error: unknown, result?: Result) => void;

const ERRORS: Readonly<Record<string, readonly [errno: number, text: string]>> = {
  EPERM: [1, 'operation not permitted'],
  ENOENT: [2, 'no such file or directory'],
  EIO: [5, 'i/o error'],
  EBADF: [9, 'bad file descriptor'],
  EACCES: [13, 'permission denied'],
  EBUSY: [16, 'resource busy or locked'],
  EEXIST: [17, 'file already exists'],
  EXDEV: [18, 'cross-device link not permitted'],
  ENOTDIR: [20, 'not a directory'],
  EISDIR: [21, 'illegal operation on a directory'],
  EINVAL: [22, 'invalid argument'],
  EFBIG: [27, 'file too large'],
  ENOSPC: [28, 'no space left on device'],
  EROFS: [30, 'read-only file system'],
  ENAMETOOLONG: [36, 'name too long'],
  ENOTEMPTY: [39, 'directory not empty'],
  ELOOP: [40, 'too many symbolic links encountered'],
};

function systemError(code: string, syscall: string, path?: string, dest?: string): Error {
  const [errno, text] = ERRORS[code]!;
  const paths = `${path === undefined ? '' : ` '${path}'`}${dest === undefined ? '' : ` -> '${dest}'`}`;
  const fields = { errno: -errno, code, syscall, ...(path !== undefined && { path }), ...(dest && { dest }) };
  return Object.assign(new Error(`${code}: ${text}, ${syscall}${paths}`), fields);
}

/** Makes system calls, and reports a failure as one of `syscall`. */
export function system<Result>(syscall: string, calls: () => Result, path?: string, dest?: string): Result {
  try {
    return calls();
  } catch (error) {
    const code = errnoCode(error);
    throw code ? systemError(code, syscall, path, dest) : error;
  }
}

/** The code of a system call that failed, if that is what was thrown. */
export function errnoCode(thrown: unknown): string | undefined {
  const code = (thrown as { errno?: unknown } | undefined)?.errno;
  return typeof code === 'string' ? code : undefined;
}

export function absolute(path: string): string {
  return path === '' || path.startsWith('/') ? path : `${process.cwd()}/${path}`;
}

export function runNow<Result>(operation: Operation<Result>): Result {
  for (;;) {
    const next = operation.next();
    if (next.done) return next.value;
  }
}

/** Runs an operation on the thread pool. As in Node, bad arguments throw at once and do not reach `done`. */
export function runLater<Result>(operation: Operation<Result>, done: Done<Result>): void {
  function resume(): void {
    let next: IteratorResult<boolean | undefined, Result>;
    try {
      next = operation.next();
    } catch (error) {
      done(error);
      return;
    }
    if (next.done) done(null, next.value);
    else disk.later(bound(resume), next.value === true);
  }
  const first = operation.next();
  if (first.done) nextTick(() => done(null, first.value));
  else disk.later(bound(resume), first.value === true);
}

export function promised<Result>(operation: Operation<Result>): Promise<Result> {
  return new Promise((resolve, reject) =>
    runLater(operation, (error, result) => (error === null ? resolve(result as Result) : reject(error))),
  );
}

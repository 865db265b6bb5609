import { isError } from './built-in-types.ts';

/** Bad usage or input. Its message is one line that names the cause and the fix. The command line exits with 2. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /** Under jest, a protocol that was loaded from a file throws the errors of a second copy of Squall. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method, and keeps the usual test
    if (this !== InputError) return Object.prototype.isPrototypeOf.call(this.prototype, value as object);
    return isError(value) && value.name === 'InputError';
  }
}

const FILE_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file has reached the largest size allowed',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is a file, not a folder',
  EEXIST: 'a file is in the way',
  ENAMETOOLONG: 'the name is too long',
};

export function errorCode(error: unknown): string | undefined {
  return isError(error) && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The cause of any thrown value, in words; file system errors lose their codes and system call names. */
export function causeOf(error: unknown): string {
  return FILE_CAUSES[errorCode(error) ?? ''] ?? (isError(error) ? error.message : String(error));
}

/** The `fs` module of a `program()`, in its sync and callback forms. */
import { promisify } from 'node:util';
import { defineLazily } from '../../realm/borrow.ts';
import type { Members } from '../../runtime/host.ts';
import type { Callback } from '../../runtime/loop.ts';
import { wrongArgument } from './arguments.ts';
import { withBuffer } from './contents.ts';
import { Dir } from './dir.ts';
import { constants, ON_DESCRIPTORS, ON_PATHS, type Start } from './functions.ts';
import { exists } from './metadata.ts';
import { promised, runLater, runNow } from './operation.ts';
import { Dirent, Stats } from './stats.ts';

/** These pass their buffer back too, and `promisify` names the two results. */
const RESULT_NAMES: Readonly<Record<string, readonly string[]>> = {
  read: ['bytesRead', 'buffer'],
  readv: ['bytesRead', 'buffers'],
  write: ['bytesWritten', 'buffer'],
  writev: ['bytesWritten', 'buffer'],
};

function callbackForm(name: string, start: Start): Callback {
  const resultNames = RESULT_NAMES[name];
  function call(...given: unknown[]): void {
    const at = given.findLastIndex((value) => typeof value === 'function');
    if (at < 0 && name !== 'close')
      throw wrongArgument('cb', 'of type function', given.length > 1 ? given.at(-1) : undefined);
    const callback = at < 0 ? rethrow : (given[at] as Callback);
    const [first, ...rest] = at < 0 ? given : given.slice(0, at);
    const values = name === 'read' ? withBuffer(rest) : rest;
    runLater(start(first, ...values), (error, result) => {
      if (resultNames) callback(error, result ?? 0, values[0]);
      else if (result === undefined) callback(error);
      else callback(error, result);
    });
  }
  function withNamedResults(...given: unknown[]): Promise<object> {
    return new Promise((resolve, reject) =>
      call(...given, (error: unknown, ...results: unknown[]) =>
        error ? reject(error) : resolve(Object.fromEntries(resultNames!.map((key, at) => [key, results[at]]))),
      ),
    );
  }
  if (resultNames) Object.defineProperty(call, promisify.custom, { value: withNamedResults });
  return Object.defineProperty(call, 'name', { value: name });
}

function rethrow(error: unknown): void {
  if (error) throw error;
}

export const fs: Members = { constants, Dir, Dirent, Stats, F_OK: 0, R_OK: 4, W_OK: 2, X_OK: 1 };
for (const [name, start] of Object.entries({ ...ON_PATHS, ...ON_DESCRIPTORS })) {
  fs[name] = callbackForm(name, start);
  fs[`${name}Sync`] = (...values: unknown[]) => runNow(start(...values));
}
Object.assign(fs.realpath!, { native: callbackForm('realpath', ON_PATHS.realpath!) });
Object.assign(fs.realpathSync!, { native: (...values: unknown[]) => runNow(ON_PATHS.realpath!(...values)) });
fs.existsSync = (path: unknown) => runNow(exists(path));
fs.exists = (path: unknown, callback: Callback) => runLater(exists(path), (_, isThere) => callback(isThere));
Object.defineProperty(fs.exists, promisify.custom, { value: (path: unknown) => promised(exists(path)) });

const streams = (): typeof import('./streams.ts') => require('./streams');
fs.createReadStream = (path: unknown, options: unknown) => Reflect.construct(streams().ReadStream, [path, options]);
fs.createWriteStream = (path: unknown, options: unknown) => Reflect.construct(streams().WriteStream, [path, options]);
defineLazily(fs, {
  promises: () => require('node:fs/promises'),
  ReadStream: () => streams().ReadStream,
  WriteStream: () => streams().WriteStream,
  FileReadStream: () => streams().ReadStream,
  FileWriteStream: () => streams().WriteStream,
});

import { host, type Members } from './host.ts';
import type { Callback } from './loop.ts';
import { timerPromises } from './timer-promises.ts';
import { timers } from './timers.ts';

const borrow = (module: string, names: string[]): Members =>
  Object.fromEntries(names.map((name) => [name, host.builtin(module)[name]]));
const CUSTOM = Symbol.for('nodejs.util.promisify.custom');
const PURE = [
  ...['format', 'formatWithOptions', 'inspect', 'inherits', 'isDeepStrictEqual', 'types'],
  ...['stripVTControlCharacters', 'TextDecoder', 'TextEncoder'],
];

function promisify(original: Callback & { [CUSTOM]?: unknown }): unknown {
  if (original === timers.setTimeout) return timerPromises.setTimeout;
  if (original === timers.setImmediate) return timerPromises.setImmediate;
  return (
    original[CUSTOM] ??
    function promisified(this: unknown, ...values: unknown[]) {
      return new Promise((resolve, reject) => {
        original.call(this, ...values, (error: unknown, value: unknown) => (error ? reject(error) : resolve(value)));
      });
    }
  );
}

export function utilModule(): Members {
  const parseArgs = host.builtin('util').parseArgs as Callback;
  return {
    ...borrow('util', PURE),
    promisify: Object.assign(promisify, { custom: CUSTOM }),
    parseArgs: (config?: object) => parseArgs({ args: host.argv.slice(2), ...config }),
    styleText: (_style: unknown, text: string) => text,
    deprecate: (original: Callback) => original,
    debuglog: () => () => {},
  };
}

/** Node's own checks, but for those that return promises. */
export function assertModule(name: 'assert' | 'assert/strict'): Members {
  const real = host.builtin(name);
  // Given no message, Node's `ok` would quote its caller's source, which is this file.
  const ok = (value: unknown, message: unknown = 'The expression evaluated to a falsy value'): unknown =>
    (real.ok as Callback)(value, message);
  const checks = Object.keys(real).filter((check) => !['rejects', 'doesNotReject', 'strict'].includes(check));
  const assert: Members = Object.assign(ok, borrow(name, checks), { ok });
  return Object.assign(assert, { strict: name === 'assert' ? assertModule('assert/strict') : assert });
}

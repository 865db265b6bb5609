import { type AnyFunction, borrow, copyIn, defineLazily } from '../realm/borrow.ts';
import { host, type Members } from '../runtime/host.ts';
import { type Callback, checkCallback, nextTick } from '../runtime/loop.ts';
import { TextDecoder, TextEncoder } from '../web/text.ts';
import { quoted, wrongType } from './internal/errors.ts';
import { format, inspection } from './internal/inspect.ts';
import { timers } from './timers.ts';
import { timerPromises } from './timers-promises.ts';

const CUSTOM = Symbol.for('nodejs.util.promisify.custom');
const warned = new Set<unknown>();

function promisify(original: Callback & { [CUSTOM]?: unknown }): unknown {
  checkCallback(original);
  if (original === timers.setTimeout) return timerPromises.setTimeout;
  if (original === timers.setImmediate) return timerPromises.setImmediate;
  if (original[CUSTOM]) return original[CUSTOM];
  function promisified(this: unknown, ...values: unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      original.call(this, ...values, (error: unknown, value: unknown) => (error ? reject(error) : resolve(value)));
    });
  }
  Object.defineProperty(promisified, CUSTOM, { value: promisified, configurable: true });
  return Object.defineProperties(promisified, Object.getOwnPropertyDescriptors(original));
}

function callbackify(original: (...values: unknown[]) => Promise<unknown>): Callback {
  return function callbackified(this: unknown, ...values) {
    const callback = (values.pop() as Callback).bind(this);
    const falsy = (reason: unknown): Error =>
      Object.assign(new Error('Promise was rejected with falsy value'), { code: 'ERR_FALSY_VALUE_REJECTION', reason });
    original.apply(this, values).then(
      (value) => nextTick(callback, null, value),
      (reason) => nextTick(callback, reason || falsy(reason)),
    );
  };
}

function inherits(kind: AnyFunction, parent: AnyFunction): void {
  Object.defineProperty(kind, 'super_', { value: parent, writable: true, configurable: true });
  Object.setPrototypeOf(kind.prototype, parent.prototype);
}

/** The function that it returns warns once, or once for all that share a `code`. */
function deprecate(deprecated: AnyFunction, message: string, code?: string): AnyFunction {
  if (code !== undefined && typeof code !== 'string') throw wrongType('code', 'of type string', code, quoted);
  function warning(this: unknown, ...values: unknown[]): unknown {
    if (!warned.has(code ?? warning)) process.emitWarning(message, 'DeprecationWarning', code);
    warned.add(code ?? warning);
    return new.target ? Reflect.construct(deprecated, values, new.target) : deprecated.apply(this, values);
  }
  if (deprecated.prototype) warning.prototype = deprecated.prototype;
  return Object.setPrototypeOf(warning, deprecated);
}

function debuglog(section: string): Callback {
  const patterns = (process.env.NODE_DEBUG ?? '').replace(/[^\w,*]/g, '\\$&').replaceAll('*', '.*');
  const enabled = new RegExp(`^(${patterns.replaceAll(',', '|')})$`, 'i').test(section);
  const log = (...values: unknown[]): void => {
    if (enabled) host.log([`${section.toUpperCase()} ${host.pid}: ${format(...values)}`]);
  };
  return Object.assign(log, { enabled });
}

export const types = borrow(
  'util/types',
  Object.keys(host.builtin('util/types')).filter((name) => name !== 'isFloat16Array'),
);

/** Node 23 dropped these. Old packages still call them. */
const OLD_CHECKS = {
  isArray: Array.isArray,
  isBuffer: (value: unknown) => Buffer.isBuffer(value),
  isDate: types.isDate,
  isRegExp: types.isRegExp,
  isError: (value: unknown) => value instanceof Error,
  isNull: (value: unknown) => value === null,
  isNullOrUndefined: (value: unknown) => value === null || value === undefined,
  isObject: (value: unknown) => typeof value === 'object' && value !== null,
  isPrimitive: (value: unknown) => Object(value) !== value,
  ...Object.fromEntries(
    ['Boolean', 'Function', 'Number', 'String', 'Symbol', 'Undefined'].map((type) => [
      `is${type}`,
      (value: unknown) => typeof value === type.toLowerCase(),
    ]),
  ),
};

const { parseArgs } = borrow('util', ['parseArgs']) as { parseArgs: AnyFunction };

export const util: Members = {
  ...OLD_CHECKS,
  ...borrow('util', ['isDeepStrictEqual', 'toUSVString', 'getSystemErrorName', 'parseEnv']),
  types,
  format,
  inherits,
  callbackify,
  debuglog,
  debug: debuglog,
  TextDecoder,
  TextEncoder,
  promisify: Object.assign(promisify, { custom: CUSTOM }),
  parseArgs: (config?: object) => parseArgs({ args: process.argv.slice(2), ...config }),
  styleText: (_style: unknown, text: string) => text,
  deprecate,
  getSystemErrorMap: () =>
    new Map(copyIn([...(host.builtin('util').getSystemErrorMap as () => Map<number, unknown>)()]) as []),
  log: (...values: unknown[]) => console.log(...values),
  _extend: (target: object, source: unknown) => Object.assign(target, typeof source === 'object' ? source : {}),
  aborted: async (signal: AbortSignal) =>
    signal.aborted ? undefined : new Promise((resolve) => signal.addEventListener('abort', resolve)),
};
defineLazily(util, {
  MIMEType: () => require('./mime').MIMEType,
  MIMEParams: () => require('./mime').MIMEParams,
  inspect: () => inspection().inspect,
  formatWithOptions: () => inspection().formatWithOptions,
  stripVTControlCharacters: () => inspection().stripVTControlCharacters,
});

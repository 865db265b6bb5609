/** The `assert` module. Node's own checks do the comparing, and what they throw is made again in the program's realm. */

import { type AnyFunction, copyIn, guarded, original } from '../realm/borrow.ts';
import { host, type Members } from '../runtime/host.ts';

const EQUALITIES = ['equal', 'notEqual', 'strictEqual', 'notStrictEqual'];
const DEEP_EQUALITIES = ['deepEqual', 'notDeepEqual', 'deepStrictEqual', 'notDeepStrictEqual'];
const CHECKS = [
  ...EQUALITIES,
  ...DEEP_EQUALITIES,
  'throws',
  'doesNotThrow',
  'ifError',
  'match',
  'doesNotMatch',
  'fail',
];
const Real = host.builtin('assert').AssertionError as typeof import('node:assert').AssertionError;

type Details = NonNullable<ConstructorParameters<typeof Real>[0]>;

class AssertionError extends Error {
  constructor(details: Details) {
    const { message, actual, expected, operator } = details;
    super(message ?? guarded(() => new Real(details).message));
    Object.defineProperty(this, 'name', { value: 'AssertionError', writable: true, configurable: true });
    Object.assign(this, { generatedMessage: !message, code: 'ERR_ASSERTION', actual, expected, operator });
  }

  override toString(): string {
    return `${this.name} [ERR_ASSERTION]: ${this.message}`;
  }
}

/** Node tells an error from other values by `instanceof`, which fails across realms. So messages are thrown here. */
function check(real: AnyFunction, name: string): AnyFunction {
  const messageAt = name === 'fail' ? 0 : 2;
  return (...values) => {
    try {
      real(...values.map(original));
    } catch (error) {
      if (!(error instanceof Real)) throw copyIn(error);
      if (values[messageAt] instanceof Error) throw values[messageAt];
      throw Object.assign(new AssertionError(error), { generatedMessage: error.generatedMessage });
    }
  };
}

/** Node would take this realm's class of errors for a function that validates, and one of its errors for an object. */
function expectation(expected: unknown): unknown {
  if (expected instanceof Error) return { ...expected, name: expected.name, message: expected.message };
  const isErrorClass = expected === Error || (expected as AnyFunction | undefined)?.prototype instanceof Error;
  return isErrorClass ? (error: unknown) => error instanceof (expected as AnyFunction) : expected;
}

function createAssert(module: string): Members {
  const real = host.builtin(module) as Record<string, AnyFunction>;
  const checks = Object.fromEntries(CHECKS.map((name) => [name, check(real[name]!, name)]));
  const ok = (value: unknown, message: string | Error = 'The expression evaluated to a falsy value'): void => {
    if (value) return;
    throw message instanceof Error
      ? message
      : new AssertionError({ message, actual: value, expected: true, operator: '==' });
  };
  const throwing =
    (name: string): AnyFunction =>
    (work, ...rest) =>
      checks[name]!(work, ...rest.map((value, at) => (at === 0 ? expectation(value) : value)));
  const awaiting =
    (name: string): AnyFunction =>
    async (work, ...rest) => {
      const replay = await (typeof work === 'function' ? work() : work).then(
        () => () => {},
        (error: unknown) => () => {
          throw error;
        },
      );
      throwing(name)(replay, ...rest);
    };
  return Object.assign(ok as unknown as Members, checks, {
    ok,
    AssertionError,
    throws: throwing('throws'),
    doesNotThrow: throwing('doesNotThrow'),
    rejects: awaiting('throws'),
    doesNotReject: awaiting('doesNotThrow'),
  });
}

export const strict = createAssert('assert/strict');
export const assert = Object.assign(createAssert('assert'), { strict });
strict.strict = strict;

/**
 * Lends the real Node's synchronous functions to the program. What such a function returns or throws belongs to the
 * simulator's realm: it would fail `instanceof`, and changes to its prototype would reach every other node. So it is
 * copied into the program's realm, and the program never holds the original.
 */
import { host, type Members } from '../runtime/host.ts';

export type AnyFunction = (...values: unknown[]) => unknown;

const ERRORS: Readonly<Record<string, ErrorConstructor>> = { TypeError, RangeError, SyntaxError, URIError };
/** The real object behind each stand-in, such as a key or a URL. */
const originals = new WeakMap<object, object>();
const standIns: [kind: unknown, prototype: object][] = [];

/** Makes `copyIn` give an object with this prototype in place of each instance of a real class. */
export function standInFor(kind: unknown, prototype: object): void {
  standIns.push([kind, prototype]);
}

/** Copies a value into the program's realm. The program's own values are returned as they are. */
export function copyIn(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Object.prototype.isPrototypeOf.call(Object.prototype, value))
    return value;
  if (Array.isArray(value)) return Array.from(value, copyIn);
  if (ArrayBuffer.isView(value)) {
    const bytes = new Uint8Array(value as Uint8Array);
    return value.constructor.name === 'Buffer' ? Buffer.from(bytes.buffer) : bytes;
  }
  const [, prototype] = standIns.find(([kind]) => value instanceof (kind as AnyFunction)) ?? [];
  if (prototype) return standFor(Object.create(prototype), value);
  const tag = Object.prototype.toString.call(value);
  if (tag === '[object ArrayBuffer]') return new Uint8Array(new Uint8Array(value as ArrayBuffer)).buffer;
  const { name, message } = value as Error;
  if (tag === '[object DOMException]') return new DOMException(message, name);
  const copy = tag === '[object Error]' ? new (ERRORS[name] ?? Error)(message) : {};
  if (Object.getPrototypeOf(value) === null) Object.setPrototypeOf(copy, null);
  // Node keeps the code of some of its errors on their prototype.
  const { code } = value as { code?: unknown };
  const inherited = tag === '[object Error]' && code !== undefined ? { code } : {};
  for (const [key, item] of Object.entries({ ...inherited, ...value })) {
    Object.defineProperty(copy, key, { value: copyIn(item), writable: true, enumerable: true, configurable: true });
  }
  return copy;
}

/** The real object behind a stand-in, or else the value itself. */
export function original(value: unknown): unknown {
  return originals.get(value as object) ?? value;
}

/** Calls a real function, and copies in its result or its error. */
function callReal(real: unknown, self: unknown, values: readonly unknown[]): unknown {
  const target = original(self);
  try {
    const result = Reflect.apply(real as AnyFunction, target, values.map(original));
    return result === target && result !== undefined ? self : copyIn(result);
  } catch (error) {
    throw copyIn(error);
  }
}

/** Runs code that calls the real Node, and copies in any error that it throws. */
export function guarded<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw copyIn(error);
  }
}

/** Makes `standIn` stand for a new instance of a real class. */
export function constructReal(standIn: object, kind: unknown, values: readonly unknown[]): void {
  standFor(
    standIn,
    guarded(() => Reflect.construct(kind as AnyFunction, values.map(original))),
  );
}

/** Makes `standIn` stand for a real object, and returns it. */
export function standFor(standIn: object, real: object): object {
  originals.set(standIn, real);
  return standIn;
}

/** The named members of a real object: functions wrapped, and data copied. */
export function borrowFrom(owner: object, names: readonly string[]): Members {
  const members: Members = {};
  for (const name of names) {
    const real = (owner as Members)[name];
    if (real === undefined) continue;
    members[name] = typeof real === 'function' ? (...values: unknown[]) => callReal(real, owner, values) : copyIn(real);
  }
  return members;
}

/** Members of one of Node's own modules. Only those that are synchronous and touch nothing may be borrowed. */
export function borrow(module: string, names: readonly string[]): Members {
  return borrowFrom(host.builtin(module), names);
}

/** The real object behind `self`, which must be an instance of the stand-in whose method was called. */
export function receiver(self: unknown, { constructor: kind }: object): Members {
  const real = originals.get(self as object);
  if (real) return real as Members;
  throw Object.assign(new TypeError(`Value of "this" must be of type ${kind.name}`), { code: 'ERR_INVALID_THIS' });
}

/** Gives a stand-in's prototype methods and properties that pass on to its original. */
export function forward(prototype: object, methods: readonly string[], properties: readonly string[] = []): void {
  for (const name of methods) {
    function value(this: object, ...values: unknown[]): unknown {
      return callReal(receiver(this, prototype)[name], this, values);
    }
    Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
  }
  for (const name of properties) {
    Object.defineProperty(prototype, name, {
      get(this: object) {
        return copyIn((originals.get(this) as Members | undefined)?.[name]);
      },
      set(this: object, value: unknown) {
        callReal(Reflect.set, undefined, [this, name, value]);
      },
      enumerable: true,
      configurable: true,
    });
  }
}

/** Defines properties whose values are made when first read. They can be assigned to, like any other. */
export function defineLazily(target: object, makers: Readonly<Record<string, () => unknown>>, enumerable = true): void {
  for (const name of Object.keys(makers)) {
    const set = (value: unknown): unknown => {
      Reflect.defineProperty(target, name, { value, writable: true, enumerable, configurable: true });
      return value;
    };
    Object.defineProperty(target, name, { get: () => set(makers[name]!()), set, enumerable, configurable: true });
  }
}

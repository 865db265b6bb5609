/**
 * Nothing of Node's may be merely absent, since a program would be blamed for the TypeError. The build records what the
 * real Node has (build/node-surface.ts). Here each module and global is compared with that record as it is loaded, and
 * whatever it lacks becomes a refusal that names the member.
 */
import { host, type Members } from '../runtime/host.ts';

/** What the real Node has under one name. A member that is none of these is data that tells of a process or a machine. */
export interface Member {
  /** The name of a function or class. */
  readonly name?: string;
  /** The value of a constant, which is the same for every program. */
  readonly value?: string | number | boolean | null;
  /** The description of a symbol. */
  readonly symbol?: string;
  readonly members?: Surface;
  readonly prototype?: Surface;
  /** The class of `node:stream` that a class extends, or `EventEmitter`. */
  readonly parent?: string;
}

/** Members by name. A name that begins with `@@` stands for the property of `Symbol` that follows. */
export type Surface = Readonly<Record<string, Member>>;

/** The JSON of the `Surface` of each module, and of each global. It is text so that only what is used costs anything. */
declare const NODE_SURFACE: Readonly<Record<'modules' | 'globals', Readonly<Record<string, string>>>>;

const { modules, globals } = NODE_SURFACE;

export function completeModule(name: string, module: Members): void {
  if (Object.hasOwn(modules, name)) complete(module, JSON.parse(modules[name]!), name);
}

/** Gives Node's global of that name: `value` with what it lacks, or a refusal if there is no value. */
export function completeGlobal(name: string, value: unknown): unknown {
  const member: Member = JSON.parse(globals[name] ?? '{}');
  const present = value ?? refusingFunction(name, member);
  complete(present, member, name);
  return present;
}

export function globalNames(): string[] {
  return Object.keys(globals);
}

function complete(target: unknown, { name, members = {}, prototype }: Member, path: string): void {
  if (Object(target) !== target) return;
  const owner = target as Members;
  // Packages tell values apart by the names of their classes.
  if (typeof target === 'function' && name !== undefined && target.name !== name && /^[A-Z]/.test(name)) {
    Reflect.defineProperty(owner, 'name', { value: name, configurable: true });
  }
  for (const key in members) completeMember(owner, key, members[key]!, path);
  if (prototype) complete(owner.prototype, { members: prototype }, `${path}.prototype`);
}

function completeMember(owner: Members, name: string, member: Member, ownerPath: string): void {
  const key = name.startsWith('@@') ? (Reflect.get(Symbol, name.slice(2)) as symbol) : name;
  const path = `${ownerPath}.${name.replace('@@', 'Symbol.')}`;
  const isEnumerable = typeof key === 'string' && !ownerPath.endsWith('.prototype');
  const define = (target: object, value: unknown, enumerable = isEnumerable): boolean =>
    Reflect.defineProperty(target, key, { value, writable: true, enumerable, configurable: true });
  if (!(key in owner)) {
    if (member.value !== undefined) define(owner, member.value);
    else if (member.symbol !== undefined) define(owner, Symbol(member.symbol));
    else if (member.name !== undefined) define(owner, refusingFunction(path, member));
    else if (member.members) define(owner, {});
    else {
      // The getter is not enumerable, so that copying the module's members is not taken for a use of this one.
      const set = function (this: object, value: unknown): void {
        define(this, value, true);
      };
      Reflect.defineProperty(owner, key, { get: () => host.refuse(path), set, configurable: true });
    }
  }
  const own = Reflect.getOwnPropertyDescriptor(owner, key);
  if (own && 'value' in own) complete(own.value, member, path);
  else if (own?.get && (member.members || member.prototype)) completeWhenRead(owner, key, own, member, path);
}

/** A member that is made on first use is completed then, so that loading its module stays cheap. */
function completeWhenRead(
  owner: object,
  key: PropertyKey,
  own: PropertyDescriptor,
  member: Member,
  path: string,
): void {
  function get(this: object): unknown {
    const value: unknown = own.get!.call(this);
    complete(value, member, path);
    return value;
  }
  Reflect.defineProperty(owner, key, { ...own, get });
}

/** A program may import, subclass and test against such a function. Only a call is refused. */
function refusingFunction(path: string, { parent }: Member): () => never {
  function refused(): never {
    return host.refuse(path);
  }
  if (parent) {
    const Parent: { prototype: object } =
      parent === 'EventEmitter' ? require('node:events') : require('node:stream')[parent];
    Object.setPrototypeOf(refused.prototype, Parent.prototype);
  }
  return refused;
}

/**
 * Records the names that the real Node has, for programs/guest/realm/surface.ts. That is done once, in the build, so
 * that a program meets the same names whichever Node runs Squall, and whatever a test runner has added to that Node.
 */
import { EventEmitter } from 'node:events';
import { builtinModules, createRequire } from 'node:module';
import { Duplex, Readable, Stream, Transform, Writable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import type { Member, Surface } from '../programs/guest/realm/surface.ts';
import { ADDED_LATER, TESTED_FOR } from '../programs/host/newer-node.ts';

const require = createRequire(import.meta.url);

/** A class is listed before the one that it extends. */
const PARENTS = [Transform, Duplex, Readable, Writable, Stream, EventEmitter];
const SYMBOLS = ['iterator', 'asyncIterator', 'dispose', 'asyncDispose', 'toStringTag'];
const OF_EVERY_FUNCTION = ['length', 'name', 'prototype', 'arguments', 'caller', 'constructor'];
/** Only a process that was forked, or has a terminal, has these. */
const OF_SOME_PROCESSES = ['send', 'channel', 'connected', 'disconnect', 'mainModule'];
const CONSTANT_NAME = /^([A-Z][A-Z\d_]+[a-z\d_]*|@@toStringTag)$/;
const LANGUAGE: readonly string[] = runInNewContext('Object.getOwnPropertyNames(globalThis)');

function namesOf(owner: object): [name: string, key: PropertyKey][] {
  const names = Object.getOwnPropertyNames(owner).filter((name) => !/^(_|\d+$|withoutStackTrace)/.test(name));
  const own = typeof owner === 'function' ? names.filter((name) => !OF_EVERY_FUNCTION.includes(name)) : names;
  const symbols = SYMBOLS.map((name): [string, symbol] => [`@@${name}`, Reflect.get(Symbol, name)]);
  return [
    ...own.filter((name) => !TESTED_FOR.test(name)).map((name): [string, string] => [name, name]),
    ...symbols.filter(([, key]) => Object.hasOwn(owner, key)),
  ];
}

/** Some getters throw, as those of a feature that this Node was built without. */
function read(owner: object, key: PropertyKey): unknown {
  try {
    return Reflect.get(owner, key);
  } catch {
    return undefined;
  }
}

function describeMembers(owner: object, depth: number, areConstants = false): Surface {
  const entries = namesOf(owner).flatMap(([name, key]): [string, Member][] => {
    const value = read(owner, key);
    if (value === undefined || (owner === process && OF_SOME_PROCESSES.includes(name))) return [];
    if (typeof value === 'symbol') return [[name, { symbol: value.description ?? '' }]];
    // Packages read switches such as `process.domain` only to find that they are off.
    const isOff = value === null || value === false;
    const isConstant = isOff || ((areConstants || CONSTANT_NAME.test(name)) && Object(value) !== value);
    if (isConstant) return [[name, { value: value === Infinity ? undefined : (value as Member['value']) }]];
    if (name === 'constants' || (areConstants && typeof value === 'object' && value !== null)) {
      return [[name, { members: describeMembers(value as object, depth, true) }]];
    }
    return [[name, typeof value === 'function' ? describeFunction(value, depth) : {}]];
  });
  return Object.fromEntries(entries);
}

function describeFunction(value: { name: string; prototype?: object }, depth: number): Member {
  const parent = PARENTS.find(({ prototype }) => Reflect.apply({}.isPrototypeOf, prototype, [value.prototype]))?.name;
  if (depth === 0) return { name: value.name, parent };
  const members = describeMembers(value, depth - 1);
  const prototype = describeMethods(value.prototype);
  return { name: value.name, parent, prototype, ...(Object.keys(members).length > 0 && { members }) };
}

/**
 * The methods and constants of a class, with those of any ancestor but a stream or an emitter, which are completed in
 * their own modules. Getters are left out, since the guest's classes may have a field in their place.
 */
function describeMethods(first: object | undefined): Surface | undefined {
  const shared = [...PARENTS, Error, Uint8Array, Object, Map, Array];
  const isInherited = (one: object): boolean => one !== first && shared.some(({ prototype }) => prototype === one);
  const methods: Record<string, Member> = {};
  for (let owner = first; owner && !isInherited(owner); owner = Object.getPrototypeOf(owner)) {
    for (const [name, key] of namesOf(owner)) {
      const { value } = Object.getOwnPropertyDescriptor(owner, key)!;
      if (typeof value === 'function' && name !== 'constructor') methods[name] ??= { name: value.name };
      else if (CONSTANT_NAME.test(name) && Object(value) !== value && value != null) methods[name] ??= { value };
    }
  }
  return Object.keys(methods).length > 0 ? methods : undefined;
}

function describeModule(name: string): Member {
  const module = require(`node:${name}`);
  const later = (ADDED_LATER[name]?.split(' ') ?? []).map((member) => [member, { name: member }]);
  const members = { ...Object.fromEntries(later), ...describeMembers(module, 1, name === 'constants') };
  return {
    members,
    ...(typeof module === 'function' && { name: module.name, prototype: describeMethods(module.prototype) }),
  };
}

function describeGlobal(value: unknown): Member {
  if (typeof value === 'function') return describeFunction(value, 1);
  return { members: describeMethods(Object.getPrototypeOf(value)) };
}

/** Modules warn that they are deprecated or experimental as they are read, which is no news about the build. */
export function nodeSurface(): object {
  process.removeAllListeners('warning');
  // These come last, since loading them changes other modules: `tls` loses members, and `process` gains a domain.
  const isLast = (name: string): number => Number(/^(_|domain|repl)/.test(name));
  const modules = builtinModules.filter((name) => !name.startsWith('node:')).sort((a, b) => isLast(a) - isLast(b));
  const globals = namesOf(globalThis).filter(
    ([name]) => ![...LANGUAGE, 'global', 'process', '@@toStringTag'].includes(name),
  );
  return {
    modules: Object.fromEntries(modules.map((name) => [name, JSON.stringify(describeModule(name))])),
    globals: Object.fromEntries(
      globals.map(([name]) => [name, JSON.stringify(describeGlobal(read(globalThis, name)))]),
    ),
  };
}

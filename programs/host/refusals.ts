/** The words with which Squall stops at what it cannot simulate: what it is, who asked for it, and the way round. */
import { posix } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { packageOf } from '../loader/packages.ts';
import type { Program } from './program.ts';
import { framesOf, topFrame } from './stacks.ts';

const MOST_CALLS = 6;

export interface Dependency {
  /** The package that the user's own code imports. */
  readonly direct: string;
  /** The package that made the call, which may be the same. */
  readonly caller: string;
  /** The functions of the direct one that led to the call, outermost first. They often name the option to change. */
  readonly calls: readonly string[];
}

/** Finds the dependency at the top of a stack. There is none if the user's own code is there. */
export function dependencyAt(program: Program, stack: string | undefined): Dependency | undefined {
  const frames = framesOf(stack).filter(({ file }) => !file.startsWith('eval at '));
  // A stack's paths are relative to the first file, which may itself be installed.
  const own = frames.findIndex(({ file }) => !packageOf(file));
  const inside = own < 0 ? frames : frames.slice(0, own);
  if (inside.length === 0) return undefined;
  const direct = program.sources.directDependency(packageOf(inside.at(-1)!.file)!);
  const names = inside.flatMap(({ file, name }) =>
    name && packageOf(file) === direct ? name.replace(/ \[as .*/, '') : [],
  );
  return { direct, caller: packageOf(inside[0]!.file)!, calls: names.reverse().slice(-MOST_CALLS) };
}

/** Says what a program uses and where, such as `net.x (a.js:1:2) through its dependency b`. */
export function describeUse(program: Program, what: string, stack: string | undefined): string {
  const place = topFrame(stack);
  const dependency = dependencyAt(program, stack);
  return `${what}${place ? ` (${place})` : ''}${dependency ? ` through its dependency ${dependency.direct}` : ''}`;
}

export function refusal(program: Program, what: string, advice?: string, stack?: string): InputError {
  const dependency = dependencyAt(program, stack);
  const place = topFrame(stack);
  const sentences = [`${program.path} uses ${what}${place ? ` (${place})` : ''}, which Squall cannot simulate.`];
  if (dependency) sentences.push(...throughDependency(program, dependency, advice));
  else if (advice) sentences.push(advice);
  else if (program.kind === 'stdio') sentences.push('Skip that call when the program runs in Squall.');
  else sentences.push("Skip that call under an environment variable, which program()'s `env` can set.");
  return new InputError(sentences.join(' '));
}

export function describeAddon(path: string, owner = packageOf(path)): string {
  return `the native addon ${owner ? `${posix.basename(path)} of the package ${owner}` : path}`;
}

/** The package that holds an addon says more than the one that opens it, which is often a helper. */
export function addonRefusal(program: Program, path: string, stack: string): InputError {
  const dependency = dependencyAt(program, stack);
  const owner = packageOf(path) ?? dependency?.caller;
  const direct = dependency?.direct ?? (owner && program.sources.directDependency(owner));
  const sentences = [`${program.path} uses ${describeAddon(path, owner)}, which Squall cannot simulate.`];
  if (direct && direct !== owner) sentences.push(`It comes in through its dependency ${direct}.`);
  const packages = [...new Set([owner ?? 'it', direct ?? 'it'])].join(' or ');
  const how = program.kind === 'server' ? ", through program()'s `alias`" : '';
  sentences.push(`Replace ${packages} with JavaScript or WebAssembly${how}.`);
  if (owner)
    sentences.push('Some packages also have an option or an environment variable that does without the addon.');
  return new InputError(sentences.join(' '));
}

function throughDependency({ kind }: Program, { direct, caller, calls }: Dependency, advice?: string): string[] {
  const path = calls.length > 0 ? `, by way of ${calls.map((name) => `\`${name}\``).join(' > ')}` : '';
  const packages = caller === direct ? direct : `${direct} or ${caller}`;
  return [
    `The call comes from its dependency ${direct}${path}${caller === direct ? '' : `, and is made in ${caller}`}.`,
    ...(advice ? [advice] : []),
    `Leave out the option of ${direct} that asks for this, or look for an option or an environment variable that turns it off.`,
    ...(kind === 'server' ? [`If there is none, replace ${packages} through program()'s \`alias\`.`] : []),
  ];
}

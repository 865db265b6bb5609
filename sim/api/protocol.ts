import { InputError } from '../../history/input-error.ts';
import type { Json } from '../../history/plain-data.ts';
import type { Checker } from '../../history/verdict.ts';
import type { FaultName } from '../cluster/faults.ts';
import type { Message } from './actor.ts';
import type { Decoder } from './decoder.ts';
import type { Monitor } from './monitor.ts';
import type { Role, Roles } from './role.ts';
import type { Workload } from './workload.ts';

export type { Role, Roles };

/** For each role, the nodes that are not crashed, with their states. */
export type NodeStates<Of extends Roles = Roles> = {
  readonly [Name in keyof Of]: readonly {
    readonly id: string;
    readonly state: ReturnType<Of[Name]['actor']['start']>;
  }[];
};

/**
 * A check over all nodes' states, made after each step. To object, return false or a sentence, or throw. It must keep
 * nothing between calls: for a rule over time, record facts and add a checker.
 */
export type Invariant<Of extends Roles = Roles> = (nodes: NodeStates<Of>) => boolean | string | undefined;

/** A cluster to simulate, and how to judge it. */
export interface System<Of extends Roles = Roles> {
  /** The roles, each under a plural name such as `acceptors`. */
  readonly roles: Of;
  readonly workload?: Workload;
  /** Judges of the history, besides the workload's own. */
  readonly checkers?: readonly Checker[];
  /** The invariants, each under the name of the property that it guards. */
  readonly invariants?: Readonly<Record<string, Invariant<NoInfer<Of>>>>;
  /** Facts that open every history, for checkers to read. */
  readonly facts?: Readonly<Record<string, Json>>;
  /** The marks that handlers pass to `Context.sometimes`. */
  readonly sometimes?: readonly string[];
  /** The faults that seeds draw from, unless others are asked for. Default: all, which leaves out `torn`. */
  readonly faults?: readonly FaultName[];
  /** With `ordered`, what arrives on a link does so in the order sent, as over TCP. Default: a delay may reorder. */
  readonly links?: 'ordered';
  /** The longest wait that nodes measure by the clock and not by a timer. The healed phase allows for it. Default: 0. */
  readonly timeoutMs?: number;
  /** @internal A worker adds this to the systems that it runs, to notice a handler that never returns. */
  readonly monitor?: Monitor;
  /** One short line for a message, in stories and diagrams. */
  describe?(message: Message): string;
  /** Decoders of the programs' traffic, which are asked before Squall's own. */
  readonly decoders?: readonly Decoder[];
  /** The ballot or phase, from 1, that a message belongs to. Exhaustive search stops at a bound on it. */
  ballotOf?(message: Message): number | undefined;
}

export type Options = Readonly<Record<string, Json>>;

/** A family of systems: one for each choice of options. */
export interface Protocol {
  readonly name: string;
  readonly description: string;
  /** Every option, with its default. */
  readonly options: Options;
  build(options: Options): System;
  /** @internal A protocol that was made in this process has none. Read it with `originOf`. */
  readonly origin?: Origin;
}

/** @internal Where a protocol came from. */
export interface Origin {
  /** A `module` is a user's code. An `adapter` is Squall's own code around a user's program. */
  readonly kind: 'built-in' | 'module' | 'adapter';
  /** The text by which another thread or process loads the protocol. */
  readonly source: string;
  /** The protocol as it was loaded, by which a changed copy is told from it. */
  readonly loaded: Protocol;
}

/** @internal */
export function withOrigin<Loaded extends Protocol>(loaded: Loaded, kind: Origin['kind'], source: string): Loaded {
  return { ...loaded, origin: { kind, source, loaded } };
}

/** @internal A copy shares the origin only while it is unchanged. Otherwise a worker would load something else. */
export function originOf({ name, options, build, origin }: Protocol): Origin | undefined {
  const { loaded } = origin ?? {};
  return loaded?.name === name && loaded.options === options && loaded.build === build ? origin : undefined;
}

interface Named {
  /** A name for output and folders. */
  readonly name: string;
  /** One line on what it is. */
  readonly description?: string;
}

/** A protocol with options of its own. `build` may throw an `InputError` to refuse a choice of them. */
export interface ProtocolWithOptions<Of extends Roles, Chosen extends Options> extends Named {
  readonly options: Chosen;
  build(options: Chosen): System<Of>;
}

/** A protocol whose only options are the sizes of its roles. */
export interface PlainProtocol<Of extends Roles> extends Named, System<Of> {}

/** Makes a protocol from its roles, or from options and a function that builds the roles. */
export function defineProtocol<Of extends Roles>(definition: PlainProtocol<Of>): Protocol;
export function defineProtocol<Of extends Roles, Chosen extends Options>(
  definition: ProtocolWithOptions<Of, Chosen>,
): Protocol;
export function defineProtocol(definition: PlainProtocol<Roles> | ProtocolWithOptions<Roles, Options>): Protocol {
  const { name, description = '' } = definition ?? {};
  if (typeof name !== 'string' || name === '')
    throw new InputError('A protocol needs a name: defineProtocol({ name, roles }).');
  const fields = 'build' in definition ? ['name', 'description', 'options', 'build', 'origin'] : undefined;
  const stray = fields && Object.keys(definition).find((field) => !fields.includes(field));
  if (!('build' in definition) && typeof definition.roles === 'function') {
    throw new InputError(
      `The roles of ${name} are a function. To make them from options, write build: (options) => ({ roles }).`,
    );
  }
  if (stray) throw new InputError(`${name} has "${stray}" beside "build". Move it into what "build" returns.`);
  if ('build' in definition) return { name, description, options: definition.options ?? {}, build: definition.build };
  const roles = Object.entries(definition.roles ?? {});
  return {
    name,
    description,
    options: Object.fromEntries(roles.map(([role, { count }]) => [role, count])),
    build: (sizes) => ({
      ...definition,
      roles: Object.fromEntries(roles.map(([role, rest]) => [role, { ...rest, count: sizes[role] as number }])),
    }),
  };
}

import type { Role } from '../api/role.ts';

/** One node's place in a system. */
export interface Member {
  readonly id: string;
  /** The node's place among all nodes, from 0. */
  readonly position: number;
  /** The node's place among those of its role, from 0. */
  readonly index: number;
  readonly group: Group;
  readonly hasSockets: boolean;
}

/** The nodes of one role, which hold the positions from `first` on. */
export interface Group {
  readonly name: string;
  readonly role: Role;
  readonly first: number;
  readonly ids: readonly string[];
}

/** Who is who in a system. */
export interface Membership {
  readonly members: readonly Member[];
  /** The position of each member, by its id. */
  readonly positions: ReadonlyMap<string, number>;
  /** Without a name, this gives the first role. */
  group(name: string | undefined): Group;
}

/** Whether the network spares a node. It never spares a program's sockets. */
export function hasReliableLinks({ group, hasSockets }: Member): boolean {
  return group.role.immune === true && !hasSockets;
}

export function isDeployable({ group: { role } }: Member): boolean {
  return !role.immune && role.actor.hosting?.supervision !== undefined;
}

/** Says that one of `ids` is not a node, if one is not. */
export function unknownNodeText({ positions }: Membership, ids: readonly (string | undefined)[]): string | undefined {
  const id = ids.find((one) => one !== undefined && !positions.has(one));
  return id === undefined ? undefined : `there is no node ${id}`;
}

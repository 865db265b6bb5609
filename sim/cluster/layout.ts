import { InputError } from '../../history/input-error.ts';
import { interned, show } from '../../history/plain-data.ts';
import { isHosted } from '../api/hosting.ts';
import type { Role, System } from '../api/protocol.ts';
import { Breach } from './breach.ts';

const MOST_NODES_A_ROLE = 1000;

/** One node's place in a system. */
export interface Member {
  readonly id: string;
  /** Among all nodes, from 0. */
  readonly position: number;
  /** Among the nodes of its role, from 0. */
  readonly index: number;
  readonly group: Group;
}

/** The nodes of one role, which hold the positions from `first` on. */
export interface Group {
  readonly name: string;
  readonly role: Role;
  readonly first: number;
  readonly ids: readonly string[];
}

/** Who is who in a system. Worked out once, and shared by all its trials. */
export class Layout {
  readonly system: System;
  readonly members: Member[] = [];
  /** The members that are not there only on demand. */
  readonly regulars: readonly Member[];
  readonly hostsPrograms: boolean;
  readonly groups: Group[] = [];
  readonly positions = new Map<string, number>();

  constructor(system: System) {
    this.system = system;
    const roles = Object.entries(system.roles ?? {});
    if (roles.length === 0) throw new InputError('The protocol has no roles. Give it at least one.');
    const { timeoutMs = 0 } = system;
    if (!Number.isSafeInteger(timeoutMs) || timeoutMs < 0) {
      throw new InputError(`timeoutMs must be a whole number of milliseconds, not ${show(timeoutMs)}.`);
    }
    if (system.links !== undefined && system.links !== 'ordered') {
      throw new InputError(`links must be "ordered", or be left out, not ${show(system.links)}.`);
    }
    for (const [name, role] of roles) {
      checkRole(name, role);
      const sharesInitial = roles.some(([other]) => other !== name && other[0] === name[0]);
      const defaultId = (index: number): string => `${sharesInitial ? name : name[0]}${index + 1}`;
      const ids = Array.from({ length: role.count }, (_, index) => interned(role.id?.(index) ?? defaultId(index)));
      this.add({ name, role, first: this.members.length, ids });
    }
    this.regulars = this.members.filter(({ group }) => !group.role.onDemand);
    this.hostsPrograms = this.groups.some(({ role }) => isHosted(role.actor));
  }

  /** Without a name, the first role. */
  group(name: string | undefined): Group {
    const { groups } = this;
    for (let at = 0; at < groups.length; at++) if (name === undefined || groups[at]!.name === name) return groups[at]!;
    return this.refuseRole(name);
  }

  private refuseRole(name: string | undefined): never {
    const known = this.groups.map((group) => group.name).join(', ');
    throw new Breach('exception', `there is no role ${show(name)}. The roles are ${known}`);
  }

  private add(group: Group): void {
    this.groups.push(group);
    group.ids.forEach((id, index) => {
      if (this.positions.has(id)) throw new InputError(`Two nodes are called "${id}". Give each its own id.`);
      if (id === 'nemesis' || id === 'setup') throw new InputError(`The node id "${id}" is reserved. Choose another.`);
      this.positions.set(id, this.members.length);
      this.members.push({ id, position: this.members.length, index, group });
    });
  }
}

function checkRole(name: string, role: Role): void {
  if (!Number.isInteger(role.count) || role.count < 1 || role.count > MOST_NODES_A_ROLE) {
    throw new InputError(
      `The number of ${name} must be a whole number from 1 to ${MOST_NODES_A_ROLE}, not ${show(role.count)}.`,
    );
  }
  if (typeof role.actor?.start !== 'function') {
    throw new InputError(`The role "${name}" needs an actor with a start handler.`);
  }
}

/** Whether the network spares a node. It never spares a program's sockets. */
export function hasReliableLinks({ group: { role } }: Member): boolean {
  return role.immune === true && role.actor.sockets === undefined;
}

import { InputError } from '../../history/input-error.ts';
import { interned, show } from '../../history/plain-data.ts';
import type { Role, System } from '../api/protocol.ts';
import { Breach } from './breach.ts';
import type { Group, Member, Membership } from './member.ts';

const MOST_NODES_A_ROLE = 1000;

/** A system with its nodes named and checked. It is worked out once, and all the system's trials share it. */
export class Layout implements Membership {
  readonly system: System;
  readonly members: Member[] = [];
  /** The members that are not there only on demand. */
  readonly regulars: readonly Member[];
  readonly hasHostedActors: boolean;
  readonly hasSockets: boolean;
  /** Whether any role runs a program that a supervisor can stop and start. */
  readonly hasPrograms: boolean;
  readonly hasServices: boolean;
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
    this.hasHostedActors = this.groups.some(({ role }) => role.actor.hosting);
    this.hasPrograms = this.groups.some(({ role }) => role.actor.hosting?.supervision);
    this.hasSockets = this.members.some(({ hasSockets }) => hasSockets);
    this.hasServices = this.groups.some(({ role }) => role.actor.hosting?.isService);
  }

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
    const hasSockets = group.role.actor.hosting?.sockets !== undefined;
    group.ids.forEach((id, index) => {
      if (this.positions.has(id)) throw new InputError(`Two nodes are called "${id}". Give each its own id.`);
      if (id === 'nemesis' || id === 'setup') throw new InputError(`The node id "${id}" is reserved. Choose another.`);
      this.positions.set(id, this.members.length);
      this.members.push({ id, position: this.members.length, index, group, hasSockets });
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

/** Helpers for the members of a role: their ids, their majority, and sets of them. */

/** The ids that a role's nodes get by default: `a1`, `a2` and so on. */
export function idsOf(initial: string, count: number): string[] {
  // A count that makes no sense is refused later, with the role that has it.
  return Array.from({ length: Math.min(count, 1000) }, (_, index) => `${initial}${index + 1}`);
}

export function majorityOf(count: number): number {
  return Math.floor(count / 2) + 1;
}

/** Adds a node to a set. The set is a sorted list, so that the order of arrival makes no difference to a state. */
export function addMember(members: string[], id: string): void {
  if (members.includes(id)) return;
  let at = members.length;
  for (; at > 0 && members[at - 1]! > id; at--) members[at] = members[at - 1]!;
  members[at] = id;
}
